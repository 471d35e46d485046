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
    static synchronized boolean add(Function function, List<Node> reads, Entry entry) {
        long most = entry.ownBytes;
        for (int i = 0; i < reads.size(); i++) {
            most += reads.get(i).bytes();
        }
        if (most > Settings.BUDGET / 2 || !function.profit.isOn()) {
            return false;
        }
        if (bytes + most > Settings.BUDGET) {
            shrinkTo(Math.min(Settings.BUDGET - most, Settings.BUDGET / 8 * 7));
        }
        Node node = function.root;
        int shared = 0;
        for (; shared < reads.size() && node.first != null; shared++) {
            Node child = node.first.step.sameAs(reads.get(shared).step) ? node.child(reads.get(shared)) : null;
            if (child == null) {
                break;
            }
            node = child;
        }
        if (!hasRoom(node, shared < reads.size() ? reads.get(shared) : null)) {
            return false;
        }
        Peers.assign(reads);
        attach(function, node, reads.subList(shared, reads.size()), entry);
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

    private static void attach(Function function, Node node, List<Node> added, Entry entry) {
        Node leaf = added.isEmpty() ? node : added.get(added.size() - 1);
        entry.function = function;
        entry.leaf = leaf;
        entry.usedAtNs = now();
        entry.size = entry.ownBytes;
        entry.next = leaf.entry;
        leaf.entry = entry;
        // From the leaf up, so that a lookup finds the new path whole or not at all.
        for (int i = added.size() - 1; i >= 0; i--) {
            (i == 0 ? node : added.get(i - 1)).add(added.get(i));
            entry.size += added.get(i).bytes();
        }
        function.entries.add(entry);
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
