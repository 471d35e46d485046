package byheart.runtime;

/**
 * Bounds the time that all functions together spend on what may well bear nothing: recordings of calls that
 * only look alike, new trials of functions that failed, and early losses.
 * That keeps code with no repeats as quick as it was.
 */
final class Speculation {
    /** Each kind may take one part in this many of the time that passes. */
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
    private static long excusedAtNs;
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
        // The debt has a limit, or one slow recording would stop all others for minutes.
        creditNs -= Math.min(tookNs, creditNs + FIRST_CREDIT_NS);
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

    /** Whether a loss may be put down to a cache that is filling, or to replay that has yet to be compiled. */
    static boolean excuses(long lossNs) {
        return borrow(lossNs, MAX_EXCUSED_NS);
    }

    /** The same for a recursion that repeats its calls, where there is no limit to what may be saved. */
    static boolean backsRecursion(long lossNs) {
        return borrow(lossNs, 5 * MAX_EXCUSED_NS);
    }

    /** Whether lookups that have met no repeat may go on, in case the inputs come round. */
    static boolean waitsForCycle(long lookupsNs) {
        return borrow(lookupsNs, MAX_EXCUSED_NS / 6);
    }

    /** Queues a trial that will cost `costNs`, and says how long it must wait for its turn. */
    static synchronized long reserve(long costNs) {
        long nowNs = Cache.now();
        trialsPaidUntilNs = Math.max(trialsPaidUntilNs, nowNs) + (costNs + RECOMPILING_NS) * SHARE;
        return trialsPaidUntilNs - nowNs;
    }

    /** All excuses share one debt, which time pays off. */
    private static synchronized boolean borrow(long lossNs, long limitNs) {
        excusedNs = Math.max(excusedNs - (Cache.recentNs - excusedAtNs) / SHARE, 0);
        excusedAtNs = Cache.recentNs;
        boolean lent = excusedNs < limitNs;
        excusedNs += lent ? Math.min(lossNs, limitNs) : 0;
        return lent;
    }
}
