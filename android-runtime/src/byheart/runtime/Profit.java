package byheart.runtime;

/** Weighs what one function's lookups cost and save, and switches it off and on by that. */
final class Profit extends Costs {
    private static final long LONG_CALL_NS = 1000000;

    /** Where a lookup is this small a part of a call, a function may wait longer for its inputs to come round. */
    private static final int NEGLIGIBLE = 200;

    /** A function that is quicker than a miss starts its back-off this many doublings in. */
    private static final int HOPELESS = 4;

    /** The least that any call takes. */
    private static final long NS_PER_CALL = 2;

    /** How much quicker a hit in the microcache is than a lookup in the trie. */
    private static final int MICROCACHE_SPEEDUP = 16;

    private static final int MAX_ENCLOSERS = 8;
    private static final int MARGIN_OF_MINOR = 2;
    private static final int LONG_WINDOW = 16 * Admission.WINDOW;

    /** A window is cut short once it has lost this much, and the time of so many calls besides. */
    private static final long TOLERATED_LOSS_NS = 500000;

    private static final int TOLERATED_CALLS = 32;

    final Admission admission = new Admission();

    /** A memoized function that it has been seen to run inside. */
    Function encloser;

    /** What hits have saved in calls of the function to itself, which its timings seldom include. */
    long recursionSavedNs;

    private final Function function;
    private Investment investment;

    /** Lookups are priced a round at a time, by the estimates of the moment. */
    private int roundLookups;

    private int roundHits;
    private long roundRecursionNs;
    private long microcacheHits;

    /** They are judged a window at a time, which grows as it is passed: one bad patch must not drop all entries. */
    private int window = Admission.WINDOW;

    private long windowLookups;
    private long windowHits;
    private long windowGainNs;
    private long roundStartNs = Cache.now();
    private long earlierHitNs = Long.MAX_VALUE;

    /** The count of hits when the function was last switched on. */
    private long earlierHits;

    /** What another round of lookups would cost, if that is to be paid from the shared credit. */
    private long trialNs;

    private boolean trialWasFree;
    private boolean queued;

    /** Whether it has made recordings and then failed a trial. */
    private boolean disappointed;

    private volatile boolean banned;

    Profit(Function function) {
        super(function.counts);
        this.function = function;
    }

    boolean isOn() {
        return admission.on;
    }

    void hit(Entry entry, long start) {
        counts.hits++;
        if (start != 0) {
            hitNs = blend(hitNs, Cache.now() - start);
        }
        entry.usedAtNs = Cache.recentNs;
        Investment current = investment;
        if (entry.hits++ == 0 && current != null) {
            current.boreFruit();
        }
        roundRecursionNs += entry.innerCalls * NS_PER_CALL;
        roundHits++;
        if (++roundLookups >= Admission.WINDOW) {
            endRound();
        }
    }

    /** These hits were not timed, and cost far less than one in the trie. */
    void hitInMicrocache(Entry entry, int hits) {
        counts.calls += hits;
        counts.hits += hits;
        counts.savedNs += hits * originalNs;
        entry.hits += hits;
        entry.usedAtNs = Cache.recentNs;
        roundRecursionNs += (long) hits * entry.innerCalls * NS_PER_CALL;
        microcacheHits += hits;
        hitsUntilTiming -= hits;
    }

    /** The call would have hit, and is timed instead. It is judged as a hit, or only misses would be left. */
    void gaveUpHit(Entry entry) {
        if (Microcache.takes(entry)) {
            microcacheHits++;
            return;
        }
        counts.savedNs -= savedPerHitNs();
        roundHits++;
        if (++roundLookups >= Admission.WINDOW) {
            endRound();
        }
    }

    void missed(long start) {
        if (start != 0) {
            missNs = blend(missNs, Cache.now() - start);
        }
        if (++roundLookups >= Admission.WINDOW) {
            endRound();
        }
    }

    /** Whether to record the call that has just missed. */
    boolean admits(Walk miss) {
        if (Settings.EAGER) {
            return true;
        }
        Investment current = investment;
        if (current == null) {
            boolean recordedInVain = counts.recordings > 0 && counts.hits == 0;
            investment = current = new Investment(this, admission.failures == 0 || trialWasFree && !recordedInVain);
        }
        return current.admits(miss, counts.hits - earlierHits);
    }

    /** `ranNs` is the twin's share of `tookNs`. `entry` is null if none was kept. */
    void recorded(long tookNs, long ranNs, Entry entry, int reads) {
        counts.recordingNs += tookNs;
        if (entry != null) {
            counts.recordings++;
            twinTook(ranNs);
        }
        Investment current = investment;
        if (current != null) {
            current.recorded(tookNs, ranNs, entry, reads);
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

    boolean branchesOut() {
        return function.branchesOut();
    }

    /** Whether a function around it is taking the gain. */
    boolean isOvershadowed() {
        Function outer = encloser;
        // Functions that call each other enclose each other, so the chain may have no end.
        for (int depth = 0; outer != null && depth < MAX_ENCLOSERS; depth++, outer = outer.profit.encloser) {
            if (outer != function && outer.profit.isOn() && outer.counts.hits > 0) {
                return true;
            }
        }
        return false;
    }

    /** All that hits have saved so far. */
    long savedNs() {
        return counts.savedNs + roundRecursionNs + roundHits * savedPerHitNs();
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

    @Override
    void estimated(long longestNs) {
        Investment current = investment;
        boolean hopeful = current != null && current.isHopeful();
        if (Settings.THRIFTY && counts.hits == earlierHits && 3 * longestNs < missNs && !hopeful) {
            giveUp();
        }
    }

    /** A main loop encloses everything, but will never take the gain. */
    private boolean isEnclosed() {
        Function outer = encloser;
        return outer != null && outer.counts.calls > FIRST_TIMINGS;
    }

    /** First entries need some time to be hit, if the lookups meanwhile cost little beside the calls. */
    private int windowLength() {
        boolean awaitsHits = counts.recordings > 0 && admission.failures == 0 && originalNs > 4 * missNs
                && !isOvershadowed();
        return isDear() ? LONG_WINDOW : Math.max(window, awaitsHits ? 4 * Admission.WINDOW : 0);
    }

    private boolean isDear() {
        return timings >= FIRST_TIMINGS && missNs > 0 && originalNs > NEGLIGIBLE * missNs && 4 * hitNs < originalNs
                && !isOvershadowed();
    }

    private synchronized void endRound() {
        long lookups = roundLookups + microcacheHits;
        if (lookups == 0) {
            // Another thread has just ended it.
            return;
        }
        long hits = roundHits + microcacheHits;
        long missesNs = (lookups - hits) * withWayIn(missNs);
        // Where the microcache answers, the trie is seldom walked, and its cold timings say little.
        long microcacheNs = Math.min(Math.min(hitNs, earlierHitNs), missNs == 0 ? hitNs : missNs) / MICROCACHE_SPEEDUP;
        long spentNs = roundHits * withWayIn(hitNs) + missesNs + microcacheHits * microcacheNs;
        // Lookups in the midst of other code also cost it some of its inlining, so they must win by a margin.
        boolean minor = isMinor();
        long gainNs = hits * unwatchedNs() + roundRecursionNs - (minor ? MARGIN_OF_MINOR : 1) * spentNs;
        counts.savedNs += roundHits * savedPerHitNs() + roundRecursionNs;
        recursionSavedNs += roundRecursionNs;
        roundRecursionNs = microcacheHits = roundLookups = roundHits = 0;
        // The original may be compiled while replay is not yet. A loss is forgiven while hits keep speeding up.
        Investment current = investment;
        boolean promising = current != null && current.isPromising() && !isEnclosed();
        boolean warming = gainNs < 0 && !minor && 4 * hits > lookups && hitNs < 8 * originalNs
                && (hitNs < earlierHitNs / 8 * 7 || promising && Speculation.excuses(-gainNs));
        earlierHitNs = Math.min(earlierHitNs, hitNs == 0 ? Long.MAX_VALUE : hitNs);
        sampleMask = warming ? 1 : 31;
        boolean savingUp = current != null && current.isSavingUp(missesNs, !minor && !isEnclosed());
        long unforgivenNs = savingUp || warming ? 0 : -gainNs;
        boolean filling = current != null && current.isFilling(hits * Admission.WINDOW / lookups, unforgivenNs);
        long chargedNs = current == null ? 0 : current.charge();
        if (Settings.ADMISSION && !savingUp && !filling) {
            windowLookups += lookups;
            windowHits += hits;
            windowGainNs += (warming ? 0 : gainNs) - chargedNs;
            boolean losing = windowGainNs + TOLERATED_LOSS_NS + TOLERATED_CALLS * originalNs < 0;
            if (losing || windowLookups >= windowLength()) {
                judge(spentNs);
            }
        }
        roundStartNs = Cache.recentNs;
    }

    private void judge(long roundNs) {
        if (admission.observe(windowLookups, windowHits, windowGainNs, Cache.recentNs)) {
            // Trying again is free for a function that is called too seldom for its lookups to show.
            trialNs = roundNs * Speculation.SHARE > Cache.recentNs - roundStartNs ? roundNs : 0;
            trialWasFree = trialNs == 0;
            if (counts.recordings > 0 && !isEnclosed() && !disappointed) {
                disappointed = true;
                Speculation.noteDisappointment();
            }
            switchOff();
        } else if (2 * windowGainNs > roundNs) {
            window = Math.min(2 * window, LONG_WINDOW);
        }
        windowLookups = windowHits = windowGainNs = 0;
    }

    /** No hit rate could make up for the lookups, so the rest of the window is not waited for. */
    private synchronized void giveUp() {
        if (admission.on) {
            admission.failures = Math.max(admission.failures, HOPELESS);
            admission.switchOff(Cache.now());
            trialNs = Admission.WINDOW * missNs;
            trialWasFree = false;
            windowLookups = windowHits = windowGainNs = roundLookups = 0;
            switchOff();
        }
    }

    private void switchOff() {
        flip(true);
        investment = null;
        recursionSavedNs = 0;
        sampleMask = 1;
        window = Admission.WINDOW;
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
        long waitNs = (isMinor() || isOvershadowed()) && !queued
                ? Speculation.reserve(trialNs)
                : roundStartNs + trialNs * Speculation.SHARE - Cache.now();
        queued = waitNs > 0;
        trialNs = 0;
        if (waitNs > 0) {
            retryAt(Cache.now() + waitNs);
        } else if (!banned && admission.retry(Cache.now())) {
            roundStartNs = Cache.recentNs;
            earlierHits = counts.hits;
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
