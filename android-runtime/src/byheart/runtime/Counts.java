package byheart.runtime;

import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

/** What happened to one function. The plain counts are updated without a lock, and may lose a few. */
final class Counts {
    /** No tally grows past this many kinds. */
    private static final int MAX_KINDS = 32;

    private static final int MAX_READS = 512;

    long calls;
    long hits;
    long misses;
    long recordings;
    long evictions;
    long savedNs;
    long recordingNs;
    long verified;

    /** Matches that lookahead has left in the microcache. */
    long prepared;

    final Map<String, Long> refusals = new LinkedHashMap<String, Long>();
    final Map<String, Long> refusedNs = new LinkedHashMap<String, Long>();
    final Map<Node, Long> missesByRead = new IdentityHashMap<Node, Long>();

    /** In a verifying build: the access paths that calls really read. */
    final Set<String> reads = new LinkedHashSet<String>();

    void refused(String reason, long callNs) {
        if (Settings.DETAILED) {
            tally(refusals, reason, 1);
            tally(refusedNs, reason, callNs);
        }
    }

    void missed(Node at) {
        misses++;
        Node read = Settings.DETAILED && at != null ? at.first : null;
        if (read != null) {
            tally(missesByRead, read, 1);
        }
    }

    synchronized void read(String path) {
        if (reads.size() < MAX_READS) {
            reads.add(path);
        }
    }

    private synchronized <K> void tally(Map<K, Long> tally, K key, long more) {
        Long count = tally.get(key);
        if (count != null || tally.size() < MAX_KINDS) {
            tally.put(key, count == null ? more : count + more);
        }
    }
}
