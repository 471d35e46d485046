package byheart.runtime;

/**
 * Bounds the time that all functions together spend on what may well bear nothing: recordings of calls that
 * only look alike, and new trials of functions that failed. That keeps code with no repeats as quick as it was.
 */
final class Speculation {
    /** Each of the two may take one part in this many of the time that passes. */
    static final int SHARE = 1000;

    private static final long FIRST_CREDIT_NS = 5000000;
    private static final long MAX_CREDIT_NS = 50000000;
    private static final long MAX_EXCUSED_NS = 30000000;
    private static final int MAX_DISAPPOINTMENTS = 3;
    private static final int MAX_FALSE_STARTS = 2;

    /** Compiled code that took a function to be off is thrown away when it comes on. */
    private static final long RECOMPILING_NS = 5000000;

    private static long creditNs = FIRST_CREDIT_NS;
    private static volatile int disappointments;
    private static volatile int falseStarts;
    private static long excusedNs;
    private static long creditedAtNs;
    private static long trialsPaidUntilNs;

    private Speculation() {}

    static synchronized boolean hasCredit() {
        long nowNs = Cache.now();
        creditNs = Math.min(creditNs + (nowNs - creditedAtNs) / SHARE, MAX_CREDIT_NS);
        creditedAtNs = nowNs;
        return creditNs > 0;
    }

    static synchronized void spend(long tookNs) {
        creditNs = Math.max(creditNs - tookNs, -FIRST_CREDIT_NS);
    }

    static synchronized void noteDisappointment() {
        disappointments++;
    }

    static boolean hasBeenDisappointed() {
        return disappointments >= MAX_DISAPPOINTMENTS;
    }

    /** A function was recorded on the strength of one slow call, and was then refused or turned out quick. */
    static synchronized void noteFalseStart() {
        falseStarts++;
    }

    static boolean trustsFirstCalls() {
        return falseStarts < MAX_FALSE_STARTS;
    }

    /** Whether a loss may be put down to replay that has yet to be compiled. All such excuses share a limit. */
    static synchronized boolean excuses(long lossNs) {
        excusedNs += lossNs;
        return excusedNs < MAX_EXCUSED_NS;
    }

    /** Queues a trial that will cost `costNs`, and says how long it must wait for its turn. */
    static synchronized long reserve(long costNs) {
        long nowNs = Cache.now();
        trialsPaidUntilNs = Math.max(trialsPaidUntilNs, nowNs) + (costNs + RECOMPILING_NS) * SHARE;
        return trialsPaidUntilNs - nowNs;
    }
}
