package byheart.runtime;

/**
 * Whether a function is worth its lookups. They are judged a window at a time. A function that fails a
 * window is switched off, and tried again after a wait that doubles with each failure in a row.
 */
final class Admission {
    static final int WINDOW = 64;

    private static final int MIN_HIT_PERCENT = 5;
    private static final long FIRST_WAIT_NS = 1000000000L;
    private static final int MAX_DOUBLINGS = 10;

    volatile boolean on = true;
    int failures;
    long retryAtNs;

    private long lookups;
    private long hits;
    private long gainNs;

    /** Counts lookups and their gain (time saved less time spent). True if that switched the function off. */
    boolean observe(long moreLookups, long moreHits, long moreGainNs, long nowNs) {
        if (!on) {
            return false;
        }
        lookups += moreLookups;
        hits += moreHits;
        gainNs += moreGainNs;
        if (lookups < WINDOW) {
            return false;
        }
        if (hits * 100 < lookups * MIN_HIT_PERCENT || gainNs < 0) {
            switchOff(nowNs);
            return true;
        }
        failures = 0;
        lookups = hits = gainNs = 0;
        return false;
    }

    void switchOff(long nowNs) {
        on = false;
        retryAtNs = nowNs + (FIRST_WAIT_NS << Math.min(failures, MAX_DOUBLINGS));
        failures++;
        lookups = hits = gainNs = 0;
    }

    /** Switches the function on again if its wait is over. True if it did. */
    boolean retry(long nowNs) {
        if (on || nowNs < retryAtNs) {
            return false;
        }
        on = true;
        return true;
    }
}
