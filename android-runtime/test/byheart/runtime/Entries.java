package byheart.runtime;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;

/** Files and finds entries whose reads are primitive arguments. */
final class Entries {
    private Entries() {}

    static Entry returning(long result) {
        Entry entry = new Entry();
        entry.resultBits = result;
        entry.creations = new Creation[0];
        entry.writes = new Write[0];
        entry.pins = new Entry.Pin[0];
        entry.initialized = new HashSet<>();
        entry.storable = true;
        return entry;
    }

    static List<Node> reads(long... arguments) {
        List<Node> reads = new ArrayList<>();
        for (int i = 0; i < arguments.length; i++) {
            reads.add(new Node(new Step(Step.PRIMITIVE_ARGUMENT, Step.NO_SLOT, i, null), Node.BITS, arguments[i], null));
        }
        return reads;
    }

    /** Null if the cache turned the entry down. */
    static Entry add(Function function, long... arguments) {
        Entry entry = returning(0);
        return Cache.add(function, reads(arguments), entry) ? entry : null;
    }

    static Entry find(Function function, long... arguments) {
        return find(function, reads(arguments));
    }

    static Entry find(Function function, List<Node> reads) {
        Node node = function.root;
        for (int i = 0; i < reads.size() && node != null; i++) {
            node = node.child(reads.get(i));
        }
        return node == null ? null : node.entry;
    }

    /** What the tries hold, counted without the cache's help. */
    static long bytesHeld() {
        long bytes = 0;
        for (Function function : Function.all()) {
            bytes += bytesBelow(function.root);
        }
        return bytes;
    }

    private static long bytesBelow(Node node) {
        long bytes = 0;
        for (Entry entry = node.entry; entry != null; entry = entry.next) {
            bytes += entry.ownBytes;
        }
        for (Node child : node.childList()) {
            bytes += child.bytes() + bytesBelow(child);
        }
        return bytes;
    }
}
