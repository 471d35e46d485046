package byheart.runtime;

/**
 * Measures what one function's lookups cost and save, and switches it off and on by that. Threads update the
 * counts without a lock: a lost update blurs an estimate, and changes no result.
 */
final class Profit {
    /** Below this, reading the clock would be a noticeable part of a lookup. */
    private static final long SHORT_CALL_NS = 20000;

    private static final long LONG_CALL_NS = 1000000;

    /** Until the original has been timed, it is taken to be this much quicker than its recording. */
    private static final int RECORDING_SLOWDOWN = 4;

    private static final int FIRST_TIMINGS = 3;

    /** One timing of a short call shows mostly cold code, so several are taken in a row. */
    private static final int BURST = 6;

    /** Where a lookup is this small a part of a call, a function may wait longer for its inputs to come round. */
    private static final int NEGLIGIBLE = 200;

    /** A function that is quicker than a miss starts its back-off this many doublings in. */
    private static final int HOPELESS = 4;

    private static final int LONG_WINDOW = 16 * Admission.WINDOW;
    private static final int CALLS_TO_COMPILE = 12000;
    private static final int MAX_WAY_IN_NS = 500;
    private static final int MAX_HITS_UNTIMED = 1 << 14;

    final Admission admission = new Admission();

    /** What the original method takes. Zero until there is an entry. */
    long originalNs;

    long hitNs;

    /** A memoized function that it has been seen to run inside. */
    Function encloser;

    private final Function function;
    private Investment investment;
    private long missNs;
    private int sampleMask = 1;

    private int timings;
    private int exercised;
    private int burstLeft;
    private long burstNs;
    private long burstLongestNs;
    private int hitsUntilTiming = 1;
    private int timingInterval = 1;

    private int window = Admission.WINDOW;
    private int windowLookups;
    private int windowHits;
    private long microcacheHits;
    private long windowStartNs = Cache.now();
    private long earlierHitNs = Long.MAX_VALUE;

    /** The count of hits when the function was last switched on. */
    private long earlierHits;

    /** What another window of lookups would cost, if that is to be paid from the shared credit. */
    private long trialNs;

    private boolean trialWasFree;
    private boolean queued;

    /** Whether it has made recordings and then failed a trial. */
    private boolean disappointed;

    private volatile boolean banned;

    Profit(Function function) {
        this.function = function;
    }

    /** Follows a fall at once and a rise slowly, since pauses and cold code only ever add time. */
    static long blend(long estimate, long sample) {
        if (estimate == 0) {
            return sample;
        }
        return sample < estimate ? (estimate + 7 * sample) / 8 : (3 * estimate + Math.min(sample, 3 * estimate)) / 4;
    }

    boolean isOn() {
        return admission.on;
    }

    /** The time, if this lookup is one to measure; otherwise zero. */
    long startLookup() {
        boolean sampled = (function.counts.calls++ & sampleMask) == 1 || originalNs > SHORT_CALL_NS;
        return sampled ? Cache.now() : 0;
    }

    void hit(Entry entry, long start) {
        function.counts.hits++;
        Investment current = investment;
        if (entry.hits++ == 0 && current != null) {
            current.boreFruit();
        }
        if (start != 0) {
            hitNs = blend(hitNs, Cache.now() - start);
        }
        entry.usedAtNs = Cache.recentNs;
        windowHits++;
        if (++windowLookups >= window) {
            judge();
        }
    }

    /** These hits were not timed, and cost far less than one in the trie. */
    void hitInMicrocache(Entry entry, int hits) {
        function.counts.calls += hits;
        function.counts.hits += hits;
        function.counts.savedNs += hits * originalNs;
        entry.hits += hits;
        entry.usedAtNs = Cache.recentNs;
        microcacheHits += hits;
        hitsUntilTiming -= hits;
    }

    void missed(long start) {
        if (start != 0) {
            missNs = blend(missNs, Cache.now() - start);
        }
        if (++windowLookups >= window) {
            judge();
        }
    }

    /** Whether to record the call that has just missed. */
    boolean admits(Walk miss) {
        if (Settings.EAGER) {
            return true;
        }
        Investment current = investment;
        if (current == null) {
            investment = current = new Investment(admission.failures == 0 || trialWasFree);
        }
        return current.admits(miss, function.counts.hits - earlierHits, this);
    }

    /** `ranNs` is the twin's share of `tookNs`, or zero if no entry came of it. */
    void recorded(long tookNs, long ranNs, int entrySize) {
        function.counts.recordingNs += tookNs;
        if (ranNs > 0 && timings == 0) {
            long estimate = ranNs / RECORDING_SLOWDOWN + 1;
            originalNs = originalNs == 0 ? estimate : Math.min(originalNs, estimate);
        }
        Investment current = investment;
        if (current != null) {
            current.recorded(tookNs, originalNs, entrySize);
        }
    }

    /** A function gives up a hit now and then, the rarer the dearer it is: the original may be the quicker. */
    boolean wantsTiming() {
        if (burstLeft > 0) {
            return true;
        } else if (--hitsUntilTiming > 0) {
            return false;
        }
        hitsUntilTiming = timingInterval = Math.min(2 * timingInterval, MAX_HITS_UNTIMED);
        boolean first = timings < FIRST_TIMINGS;
        return Settings.ADMISSION
                && (originalNs < (first ? 100 : 4) * SHORT_CALL_NS || timingInterval >= (first ? 16 : 1024));
    }

    boolean wantsTimingOfMiss() {
        return Settings.ADMISSION && (timings < FIRST_TIMINGS || burstLeft > 0 || (function.counts.misses & 15) == 0);
    }

    void timed(long tookNs) {
        if (burstLeft == 0) {
            burstLeft = Math.max(tookNs < SHORT_CALL_NS ? BURST : 1, exercise());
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
        if (timings++ < FIRST_TIMINGS) {
            originalNs = timings == 1 || admission.failures > 0 ? sample : Math.min(originalNs, sample);
        } else {
            originalNs = blend(originalNs, sample);
        }
        boolean dear = timings >= FIRST_TIMINGS && missNs > 0 && originalNs > NEGLIGIBLE * missNs
                && 4 * hitNs < originalNs;
        window = dear ? LONG_WINDOW : Admission.WINDOW;
        if (Settings.THRIFTY && function.counts.hits == earlierHits && 3 * burstLongestNs < missNs) {
            giveUp();
        }
    }

    /** An app has hundreds of such functions, and few of them pay, so they share one allowance. */
    boolean isMinor() {
        if (isEnclosed()) {
            return originalNs < LONG_CALL_NS || timings < FIRST_TIMINGS;
        }
        // Where no function encloses the many, they show by how the first few fare.
        return originalNs < 10 * SHORT_CALL_NS && (disappointed || Speculation.hasBeenDisappointed());
    }

    /** Whether the call that has just missed will be recorded another time, which its callees should leave to it. */
    boolean hasClaim() {
        Investment current = investment;
        return current != null && current.waits;
    }

    boolean isWellTimed() {
        return timings > FIRST_TIMINGS;
    }

    boolean isTimedOnce() {
        return timings == 1;
    }

    long savedPerHitNs() {
        return Math.max(originalNs - withWayIn(hitNs), 0);
    }

    /** All that hits have saved so far. */
    long savedNs() {
        return function.counts.savedNs + windowHits * savedPerHitNs();
    }

    void switchOffForGood() {
        banned = true;
        admission.on = false;
        flip(true);
    }

    /** Carries on where the last process left off. */
    synchronized void restore(long storedOriginalNs, int failures) {
        if (originalNs == 0) {
            originalNs = storedOriginalNs;
        }
        if (failures > 0 && Settings.ADMISSION && admission.on) {
            // One failure is forgiven at each start, or a wait longer than the process lives would never end.
            admission.failures = Math.max(failures - 2, 0);
            admission.switchOff(Cache.now());
            switchOff();
        }
    }

    /**
     * A method that always hits is never compiled, and would seem slow for ever. So while it is short and hot,
     * it runs for a share of its calls, until a JIT has had as many as it needs.
     */
    private int exercise() {
        boolean due = originalNs < 4 * SHORT_CALL_NS && exercised < CALLS_TO_COMPILE;
        int calls = due ? (int) Math.min(function.counts.hits / 8 - exercised, CALLS_TO_COMPILE) : 0;
        exercised += Math.max(calls, 0);
        return calls;
    }

    /** A main loop encloses everything, but will never take the gain. */
    private boolean isEnclosed() {
        Function outer = encloser;
        return outer != null && outer.counts.calls > FIRST_TIMINGS;
    }

    /** The clock misses the way into a lookup and out of it, which takes about as long as a quick miss. */
    private long withWayIn(long lookupNs) {
        return lookupNs + Math.min(missNs == 0 ? lookupNs : Math.min(lookupNs, missNs), MAX_WAY_IN_NS);
    }

    private synchronized void judge() {
        long lookups = windowLookups + microcacheHits;
        long hits = windowHits + microcacheHits;
        long missesNs = (lookups - hits) * withWayIn(missNs);
        long spentNs = windowHits * withWayIn(hitNs) + missesNs + microcacheHits * hitNs / 2;
        // A timed call also pays for being watched, and can't be inlined into its caller.
        long gainNs = hits * (originalNs - Math.min(originalNs / 2, 2 * Math.min(hitNs, MAX_WAY_IN_NS))) - spentNs;
        function.counts.savedNs += windowHits * savedPerHitNs();
        microcacheHits = windowLookups = windowHits = 0;
        // The original may be compiled while replay is not yet. A loss is forgiven while hits keep speeding up.
        Investment current = investment;
        boolean promising = current != null && current.isPromising(originalNs) && !isEnclosed();
        boolean warming = gainNs < 0 && 4 * hits > lookups && hitNs < 8 * originalNs
                && (hitNs < earlierHitNs / 8 * 7 || promising && Speculation.excuses(-gainNs));
        earlierHitNs = Math.min(earlierHitNs, hitNs == 0 ? Long.MAX_VALUE : hitNs);
        sampleMask = warming ? 1 : 31;
        boolean savingUp = current != null && current.isSavingUp(missesNs, originalNs, !isEnclosed());
        if (Settings.ADMISSION && !savingUp && admission.observe(lookups, hits, warming ? 0 : gainNs, Cache.recentNs)) {
            // Trying again is free for a function that is called too seldom for its lookups to show.
            trialNs = spentNs * Speculation.SHARE > Cache.recentNs - windowStartNs ? spentNs : 0;
            trialWasFree = trialNs == 0;
            if (function.counts.recordings > 0 && !isEnclosed() && !disappointed) {
                disappointed = true;
                Speculation.noteDisappointment();
            }
            switchOff();
        }
        windowStartNs = Cache.recentNs;
    }

    /** No hit rate could make up for the lookups, so the rest of the window is not waited for. */
    private synchronized void giveUp() {
        if (admission.on) {
            admission.failures = Math.max(admission.failures, HOPELESS);
            admission.switchOff(Cache.now());
            trialNs = Admission.WINDOW * missNs;
            trialWasFree = false;
            windowLookups = 0;
            switchOff();
        }
    }

    private void switchOff() {
        flip(true);
        investment = null;
        sampleMask = 1;
        Cache.dropAll(function);
        retryAt(admission.retryAtNs);
    }

    private void retryAt(long dueNs) {
        Worker.at(dueNs, new Runnable() {
            @Override
            public void run() {
                retry();
            }
        });
    }

    private synchronized void retry() {
        long waitNs = isMinor() && !queued
                ? Speculation.reserve(trialNs)
                : windowStartNs + trialNs * Speculation.SHARE - Cache.now();
        queued = waitNs > 0;
        trialNs = 0;
        if (waitNs > 0) {
            retryAt(Cache.now() + waitNs);
        } else if (!banned && admission.retry(Cache.now())) {
            windowStartNs = Cache.recentNs;
            earlierHits = function.counts.hits;
            earlierHitNs = Long.MAX_VALUE;
            timings = Math.min(timings, FIRST_TIMINGS - 1);
            flip(false);
        }
    }

    private void flip(boolean off) {
        try {
            Function.setSwitch(function.id, off);
        } catch (Exception missing) {
            Statistics.noteFailure(missing);
        }
    }
}
