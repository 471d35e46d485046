package byheart.runtime;

/**
 * Decides which of a function's misses to record. A recording takes several times as long as the call, so
 * only a repeat earns one, and past the first few, hits must have paid for those before.
 */
final class Investment {
    /** So many recordings are made on trust. */
    private static final int STAKE = 16;

    private static final int WARM_SLOWDOWN = 6;

    private final Doorkeeper doorkeeper = new Doorkeeper();

    /** Whether the function has yet to fail a trial that cost anything. */
    private final boolean unblemished;

    private int recordings;
    private long recordingNs;

    /** Recordings since an entry was last hit for the first time, and entries that have been. */
    private int barren;

    private int fruitful;
    private int repeatsToSkip;
    private int similarCalls;
    private boolean speculative;

    Investment(boolean unblemished) {
        this.unblemished = unblemished;
    }

    /** Whether to record the call that has just missed. */
    boolean admits(Walk miss, long hitsSoFar, Profit profit) {
        long originalNs = profit.originalNs;
        int likeness = doorkeeper.compare(miss);
        if (likeness == Doorkeeper.NEW) {
            return false;
        } else if (likeness == Doorkeeper.SIMILAR) {
            // Now and then, until it turns out whether the difference matters.
            similarCalls++;
            speculative = true;
            return similarCalls >= 4 && (similarCalls & similarCalls - 1) == 0 && affordable();
        } else if (repeatsToSkip-- > 0) {
            return false;
        }
        // Recording gets quicker as the twins are compiled, and entries have hits to come, so be hopeful.
        long extraNs = Math.min(recordingNs - originalNs, WARM_SLOWDOWN * originalNs);
        boolean repaid = 2 * hitsSoFar * profit.savedPerHitNs() >= recordings * extraNs;
        // Calls can look alike to the doorkeeper and yet differ in what it didn't see.
        boolean trueRepeat = unblemished && doorkeeper.tellsCallsApart(miss);
        if (trueRepeat && recordings > 0 && profit.isTimed() && 2 * extraNs < originalNs) {
            speculative = false;
            return true;
        }
        boolean trusted = trueRepeat && recordings < STAKE;
        speculative = !trusted && !(repaid && fruitful > barren);
        if (!affordable()) {
            return false;
        }
        int excess = ++barren - fruitful - (trusted ? 3 : 0);
        repeatsToSkip = excess <= 0 ? 0 : 1 << Math.min(2 * excess, 12);
        return true;
    }

    void recorded(long tookNs) {
        recordingNs = Profit.blend(recordingNs, tookNs);
        recordings++;
        if (speculative) {
            Speculation.spend(tookNs);
        }
    }

    /** An entry has had its first hit. */
    void boreFruit() {
        fruitful++;
        barren = repeatsToSkip = 0;
    }

    private boolean affordable() {
        return !speculative || !Settings.ADMISSION || Settings.VERIFY || Speculation.hasCredit();
    }
}
