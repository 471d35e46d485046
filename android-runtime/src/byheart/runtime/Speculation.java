package byheart.runtime;

/**
 * Bounds the time that all functions together spend on recordings that may well bear nothing. That is what
 * keeps code with no repeats as quick as it was.
 */
final class Speculation {
    private static final long FIRST_CREDIT_NS = 5000000;
    private static final long MAX_CREDIT_NS = 50000000;

    /** Credit grows by one part in this many of the time that passes. */
    private static final int SHARE = 400;

    private static long creditNs = FIRST_CREDIT_NS;
    private static long creditedAtNs;

    private Speculation() {}

    static synchronized boolean hasCredit() {
        long nowNs = Cache.now();
        creditNs = Math.min(creditNs + (nowNs - creditedAtNs) / SHARE, MAX_CREDIT_NS);
        creditedAtNs = nowNs;
        return creditNs > 0;
    }

    static synchronized void spend(long tookNs) {
        creditNs -= tookNs;
    }
}
