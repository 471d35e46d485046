package byheart.runtime;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Which entries leave when the cache is over its budget. */
final class Eviction {
    private static final long IDLE_NS = 900 * 1000000000L;

    private Eviction() {}

    /**
     * The entries to drop, in order, to free `excess` bytes: idle ones first, and within each group the
     * lowest utility. `byRecency` asks for LRU instead, which utility is measured against.
     */
    static <T extends Candidate> List<T> victims(List<T> entries, long excess, long nowNs, boolean byRecency) {
        List<Rank<T>> ranks = new ArrayList<Rank<T>>();
        for (T entry : entries) {
            ranks.add(new Rank<T>(entry, nowNs, byRecency));
        }
        Collections.sort(ranks);
        List<T> chosen = new ArrayList<T>();
        long left = excess;
        for (int i = 0; i < ranks.size() && left > 0; i++) {
            chosen.add(ranks.get(i).entry);
            left -= ranks.get(i).entry.size;
        }
        return chosen;
    }

    abstract static class Candidate {
        long hits;

        /** Repeats before it was recorded. Without them, the newest entry would always be the first to go. */
        int missedHits;

        /** Bytes. */
        long size;

        /** When it was last hit, or else recorded. */
        long usedAtNs;

        /** The time that one hit saves. */
        abstract long savedNs();
    }

    /** Fixed before sorting, because lookups go on counting hits meanwhile. */
    private static final class Rank<T extends Candidate> implements Comparable<Rank<T>> {
        final T entry;
        final boolean active;
        final double utility;
        final long usedAtNs;

        Rank(T entry, long nowNs, boolean byRecency) {
            this.entry = entry;
            usedAtNs = entry.usedAtNs;
            active = byRecency || nowNs - usedAtNs < IDLE_NS;
            double uses = entry.hits + entry.missedHits;
            utility = byRecency ? 0 : uses * entry.savedNs() / Math.max(entry.size, 1);
        }

        @Override
        public int compareTo(Rank<T> other) {
            if (active != other.active) {
                return active ? 1 : -1;
            }
            int byUtility = Double.compare(utility, other.utility);
            return byUtility != 0 ? byUtility : Long.signum(usedAtNs - other.usedAtNs);
        }
    }
}
