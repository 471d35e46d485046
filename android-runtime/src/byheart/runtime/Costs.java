package byheart.runtime;

/**
 * What one function's calls take: the original, a hit and a miss. It also says when to run the original against
 * the clock. Threads update all this without a lock: a lost update blurs an estimate, and changes no result.
 */
abstract class Costs {
    /** Below this, reading the clock would be a noticeable part of a lookup. */
    static final long SHORT_CALL_NS = 20000;

    static final int FIRST_TIMINGS = 3;

    /** Until the original has been timed, it is taken to be this much quicker than its recording. */
    private static final int RECORDING_SLOWDOWN = 4;

    /** One timing of a short call shows mostly cold code, so several are taken in a row. */
    private static final int BURST = 6;

    private static final int CALLS_TO_COMPILE = 12000;
    private static final int MAX_WAY_IN_NS = 500;
    private static final int MAX_HITS_UNTIMED = 1 << 14;

    final Counts counts;

    /** Zero until the original has been timed or recorded. */
    long originalNs;

    long hitNs;
    long missNs;
    int timings;
    int hitsUntilTiming = 1;

    /** Lookups are timed when their number, under this mask, is one. */
    int sampleMask = 1;

    private int timingInterval = 1;
    private int exercised;
    private int burstLeft;

    /** One that a miss began leaves hits alone, or a function whose misses are all timed would never hit. */
    private boolean burstTakesHits;

    private long burstNs;
    private long burstLongestNs;

    Costs(Counts counts) {
        this.counts = counts;
    }

    /** Follows a fall at once and a rise slowly, since pauses and cold code only ever add time. */
    static long blend(long estimate, long sample) {
        if (estimate == 0) {
            return sample;
        }
        return sample < estimate ? (estimate + 7 * sample) / 8 : (3 * estimate + Math.min(sample, 3 * estimate)) / 4;
    }

    /** Follows each new estimate of the original, with the longest call that went into it. */
    abstract void estimated(long longestNs);

    /** The time, if this lookup is one to measure; otherwise zero. */
    final long startLookup() {
        boolean sampled = (counts.calls++ & sampleMask) == 1 || originalNs > SHORT_CALL_NS;
        return sampled ? Cache.now() : 0;
    }

    /** A function gives up a hit now and then, the rarer the dearer it is: the original may be the quicker. */
    final boolean wantsTiming() {
        if (burstLeft > 0 && burstTakesHits) {
            return true;
        } else if (--hitsUntilTiming > 0) {
            return false;
        }
        hitsUntilTiming = timingInterval = Math.min(2 * timingInterval, MAX_HITS_UNTIMED);
        boolean first = timings < FIRST_TIMINGS;
        return burstTakesHits = Settings.ADMISSION
                && (originalNs < (first ? 100 : 4) * SHORT_CALL_NS || timingInterval >= (first ? 16 : 1024));
    }

    final boolean wantsTimingOfMiss() {
        return Settings.ADMISSION && (timings < FIRST_TIMINGS || burstLeft > 0 || (counts.misses & 15) == 0);
    }

    /** `onTrial` says that the function has failed before, so that its old estimate may be out of date. */
    final void timed(long tookNs, boolean onTrial) {
        if (burstLeft == 0) {
            burstLeft = Math.max(tookNs < SHORT_CALL_NS ? BURST : 1, burstTakesHits ? exercise() : 0);
            burstNs = tookNs;
            burstLongestNs = burstLeft > 1 ? 0 : tookNs;
        } else {
            burstLongestNs = Math.max(burstLongestNs, tookNs);
        }
        burstNs = Math.min(burstNs, tookNs);
        if (--burstLeft > 0) {
            return;
        }
        long sample = burstNs + 1;
        burstTakesHits = false;
        if (timings++ < FIRST_TIMINGS) {
            originalNs = timings == 1 || onTrial ? sample : Math.min(originalNs, sample);
        } else {
            originalNs = blend(originalNs, sample);
        }
        estimated(burstLongestNs);
    }

    final void twinTook(long ranNs) {
        if (timings == 0) {
            long estimate = ranNs / RECORDING_SLOWDOWN + 1;
            originalNs = originalNs == 0 ? estimate : Math.min(originalNs, estimate);
        }
    }

    final boolean isWellTimed() {
        return timings > FIRST_TIMINGS;
    }

    final long savedPerHitNs() {
        return Math.max(originalNs - withWayIn(hitNs), 0);
    }

    /** A timed call also pays for being watched, and can't be inlined into its caller. */
    final long unwatchedNs() {
        return originalNs - Math.min(originalNs / 2, 2 * Math.min(hitNs, MAX_WAY_IN_NS));
    }

    /** The clock misses the way into a lookup and out of it, which takes about as long as a quick miss. */
    final long withWayIn(long lookupNs) {
        return lookupNs + Math.min(missNs == 0 ? lookupNs : Math.min(lookupNs, missNs), MAX_WAY_IN_NS);
    }

    /**
     * A method that always hits is never compiled, and would seem slow for ever. So while it is short and hot,
     * it runs for a share of its calls, misses included, until a JIT has had as many as it needs.
     */
    private int exercise() {
        long runs = exercised + counts.misses;
        boolean due = originalNs < 4 * SHORT_CALL_NS && runs < CALLS_TO_COMPILE;
        int calls = due ? (int) Math.max(Math.min(counts.hits / 8, CALLS_TO_COMPILE) - runs, 0) : 0;
        exercised += calls;
        return calls;
    }
}
