package byheart.runtime;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** All changes to the tries, under one lock and one budget. Lookups never come here. */
final class Cache {
    private static final long ORIGIN = System.nanoTime() - 1;

    /** Entries with the same reads and other pins are tried in turn, so there can't be many. */
    private static final int MAX_ALTERNATIVES = 4;

    /** The time when the clock was last read, which is near enough for a hit to be stamped with. */
    static long recentNs;

    private static long bytes;
    private static long peakBytes;

    private Cache() {}

    /** Always above zero. */
    static long now() {
        return recentNs = System.nanoTime() - ORIGIN;
    }

    static synchronized long bytes() {
        return bytes;
    }

    static synchronized long peakBytes() {
        return peakBytes;
    }

    /** Files an entry under its reads. False if the trie or the budget has no place for it. */
    static synchronized boolean add(Function function, List<Node> trace, Entry entry) {
        Node[] reads = trace.toArray(new Node[trace.size()]);
        Node node = fork(function.root, reads);
        int shared = node.depth();
        long needed = entry.ownBytes + bytesFrom(reads, shared);
        if (bytes + needed > Settings.BUDGET) {
            // Eviction may take the shared reads too.
            long most = entry.ownBytes + bytesFrom(reads, 0);
            if (most > Settings.BUDGET / 2) {
                return false;
            }
            shrinkTo(Math.min(Settings.BUDGET - most, Settings.BUDGET / 8 * 7));
            node = fork(function.root, reads);
            shared = node.depth();
            needed = entry.ownBytes + bytesFrom(reads, shared);
        }
        boolean fits = needed <= Settings.BUDGET / 2 && hasRoom(node, shared < reads.length ? reads[shared] : null);
        if (!fits || !function.profit.isOn()) {
            return false;
        }
        Peers.assign(reads);
        entry.function = function;
        entry.size = needed;
        attach(entry, node, reads, shared);
        function.stored.changed();
        return true;
    }

    static synchronized void dropAll(Function function) {
        for (Entry entry : function.entries) {
            detach(entry);
        }
        function.entries.clear();
        function.stored.changed();
    }

    static synchronized List<Entry> entries(Function function) {
        return new ArrayList<Entry>(function.entries);
    }

    static synchronized void shrinkTo(long target) {
        Microcache.settleAll();
        List<Function> functions = Function.all();
        List<Entry> entries = new ArrayList<Entry>();
        for (Function function : functions) {
            entries.addAll(function.entries);
        }
        // Nodes that entries share are freed by the last to go, so stop by the count of bytes itself.
        for (Entry victim : Eviction.victims(entries, Long.MAX_VALUE, now(), Settings.EVICT_BY_RECENCY)) {
            if (bytes <= target) {
                break;
            }
            detach(victim);
            victim.function.counts.evictions++;
        }
        for (Function function : functions) {
            for (Iterator<Entry> kept = function.entries.iterator(); kept.hasNext(); ) {
                if (kept.next().evicted) {
                    kept.remove();
                }
            }
        }
    }

    /**
     * Two traces can part without a differing value, when one took a nested hit and the other ran the
     * callee. Each is complete, so the trie keeps the one that came first.
     */
    private static boolean hasRoom(Node node, Node nextRead) {
        if (nextRead != null) {
            return node.entry == null && (node.first == null || node.first.step.sameAs(nextRead.step));
        }
        int alternatives = 0;
        for (Entry other = node.entry; other != null; other = other.next) {
            if (other.pins.length == 0 || ++alternatives == MAX_ALTERNATIVES) {
                return false;
            }
        }
        return node.first == null;
    }

    /** The last node on the way that the trie has already. */
    private static Node fork(Node root, Node[] reads) {
        Node node = root;
        for (Node read : reads) {
            Node first = node.first;
            Node child = first != null && first.step.sameAs(read.step) ? node.child(read) : null;
            if (child == null) {
                break;
            }
            node = child;
        }
        return node;
    }

    private static long bytesFrom(Node[] reads, int from) {
        long total = 0;
        for (int i = from; i < reads.length; i++) {
            total += reads[i].bytes();
        }
        return total;
    }

    private static void attach(Entry entry, Node parent, Node[] reads, int from) {
        Node leaf = from == reads.length ? parent : reads[reads.length - 1];
        entry.leaf = leaf;
        entry.usedAtNs = now();
        entry.next = leaf.entry;
        leaf.entry = entry;
        // From the leaf up, so that a lookup finds the new path whole or not at all.
        for (int i = reads.length - 1; i >= from; i--) {
            (i == from ? parent : reads[i - 1]).add(reads[i]);
        }
        entry.function.entries.add(entry);
        bytes += entry.size;
        peakBytes = Math.max(peakBytes, bytes);
    }

    private static void detach(Entry entry) {
        Node node = entry.leaf;
        entry.evicted = true;
        Microcache.forget(entry);
        if (node.entry == entry) {
            node.entry = entry.next;
        }
        for (Entry other = node.entry; other != null; other = other.next) {
            if (other.next == entry) {
                other.next = entry.next;
            }
        }
        bytes -= entry.ownBytes;
        for (; node.parent != null && node.entry == null && node.first == null; node = node.parent) {
            node.parent.remove(node);
            bytes -= node.bytes();
        }
    }
}
