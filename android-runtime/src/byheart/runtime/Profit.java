package byheart.runtime;

/**
 * Measures what one function's lookups and recordings cost and save, and acts on it. Threads update the
 * counts without a lock: a lost update blurs an estimate, and changes no result.
 */
final class Profit {
    /** Below this, reading the clock would be a noticeable part of a lookup. */
    private static final long SHORT_CALL_NS = 20000;

    /** Until the original has been timed, it is taken to be this much quicker than its recording. */
    private static final int RECORDING_SLOWDOWN = 4;

    /** A recording is an investment, charged to this many windows. */
    private static final int AMORTIZATION = 16;

    private static final int FIRST_TIMINGS = 3;
    private static final int UNMEASURED = 2;
    private static final int MAX_HITS_UNTIMED = 1 << 14;

    final Admission admission = new Admission();

    /** What the original method takes. Zero until there is an entry. */
    long originalNs;

    long hitNs;

    private final Function function;
    private Doorkeeper doorkeeper;
    private int sampleMask = 1;
    private int timings;
    private long missNs;
    private long debtNs;
    private int windowLookups;
    private int windowHits;
    private long quickHits;
    private int hitsUntilTiming = 1;
    private int timingInterval = 1;

    /** Recordings that nothing has hit yet, and entries that something has. */
    private int barren;

    private int fruitful;
    private int sightingsToSkip;
    private int similarCalls;
    private boolean speculative;

    Profit(Function function) {
        this.function = function;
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
        if (entry.hits++ == 0) {
            fruitful++;
            barren = sightingsToSkip = 0;
        }
        if (start != 0) {
            hitNs = blend(hitNs, Cache.now() - start);
        }
        entry.usedAtNs = Cache.recentNs;
        windowHits++;
        if (++windowLookups >= Admission.WINDOW) {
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
        quickHits += hits;
        hitsUntilTiming -= hits;
    }

    void missed(long start) {
        if (start != 0) {
            missNs = blend(missNs, Cache.now() - start);
        }
        if (++windowLookups >= Admission.WINDOW) {
            judge();
        }
    }

    /** Whether to record the call that has just missed. Recording is slow, so only repeats earn it. */
    boolean admits(Walk miss) {
        if (Settings.EAGER) {
            return true;
        }
        Doorkeeper seen = doorkeeper;
        if (seen == null) {
            doorkeeper = seen = new Doorkeeper();
        }
        int likeness = seen.compare(miss);
        if (likeness == Doorkeeper.SIMILAR) {
            return admitsSimilar();
        } else if (likeness == Doorkeeper.NEW || sightingsToSkip-- > 0) {
            return false;
        }
        // Calls can look alike to the doorkeeper and yet differ in what it didn't see.
        speculative = !(fruitful > barren && repays()) && !(admission.failures == 0 && seen.tellsCallsApart(miss));
        if (speculative && Settings.ADMISSION && !Speculation.hasCredit()) {
            return false;
        }
        int excess = ++barren - fruitful - (speculative ? 0 : 1);
        sightingsToSkip = excess <= 0 ? 0 : 1 << Math.min(2 * excess, 12);
        return true;
    }

    /** `ranNs` is the twin's share of `tookNs`, or zero if no entry came of it. */
    void recorded(long tookNs, long ranNs) {
        function.counts.recordingNs += tookNs;
        if (ranNs > 0 && timings == 0) {
            long estimate = ranNs / RECORDING_SLOWDOWN + 1;
            originalNs = originalNs == 0 ? estimate : Math.min(originalNs, estimate);
        }
        if (speculative) {
            Speculation.spend(tookNs);
        }
        if (!Settings.VERIFY) {
            debtNs += Math.max(tookNs - originalNs, 0);
        }
    }

    /** A short function gives up a hit now and then: once compiled, the original may be the quicker. */
    boolean wantsTiming() {
        if (--hitsUntilTiming > 0) {
            return false;
        }
        hitsUntilTiming = timingInterval = Math.min(2 * timingInterval, MAX_HITS_UNTIMED);
        boolean cheap = originalNs < (timings < FIRST_TIMINGS ? 100 : 4) * SHORT_CALL_NS;
        return Settings.ADMISSION && (cheap || timingInterval > 1000);
    }

    boolean wantsTimingOfMiss() {
        return Settings.ADMISSION && originalNs != 0 && (timings < FIRST_TIMINGS || (function.counts.misses & 15) == 0);
    }

    void timed(long tookNs) {
        long sample = tookNs + 1;
        originalNs = timings == 0 ? sample : timings < FIRST_TIMINGS ? Math.min(originalNs, sample) : blend(originalNs, sample);
        timings++;
    }

    long savedPerHitNs() {
        return Math.max(originalNs - hitNs, 0);
    }

    /** All that hits have saved so far. */
    long savedNs() {
        return function.counts.savedNs + windowHits * savedPerHitNs();
    }

    void switchOffForGood() {
        admission.on = false;
        flip(true);
    }

    /** Carries on where the last process left off. */
    synchronized void restore(long storedOriginalNs, int failures) {
        if (originalNs == 0) {
            originalNs = storedOriginalNs;
        }
        if (failures > 0 && Settings.ADMISSION && admission.on) {
            admission.failures = failures - 1;
            admission.switchOff(Cache.now());
            switchOff();
        }
    }

    /** Follows a fall at once and a rise slowly, since pauses and cold code only ever add time. */
    private static long blend(long estimate, long sample) {
        if (estimate == 0) {
            return sample;
        }
        return sample < estimate ? (estimate + 3 * sample) / 4 : (3 * estimate + Math.min(sample, 4 * estimate)) / 4;
    }

    /** Tries a call whose arrays differ now and then, until it turns out whether the difference matters. */
    private boolean admitsSimilar() {
        similarCalls++;
        boolean due = similarCalls >= 4 && (similarCalls & similarCalls - 1) == 0;
        speculative = true;
        return due && (!Settings.ADMISSION || Speculation.hasCredit());
    }

    private boolean repays() {
        return originalNs > 2 * UNMEASURED * hitNs;
    }

    private void judge() {
        int lookups = windowLookups;
        int hits = windowHits;
        windowLookups = windowHits = 0;
        function.counts.savedNs += hits * savedPerHitNs();
        sampleMask = 63;
        if (!Settings.ADMISSION) {
            return;
        }
        long charge = debtNs / AMORTIZATION;
        debtNs -= charge;
        // The clock misses the way into a lookup and out of it, and adds to the original's time instead.
        long gainNs = hits * originalNs - UNMEASURED * (hits * hitNs + (lookups - hits) * missNs) - charge;
        long quick = quickHits;
        quickHits = 0;
        gainNs += quick * (originalNs - hitNs / 2);
        synchronized (this) {
            if (admission.observe(lookups + quick, hits + quick, gainNs, Cache.recentNs)) {
                switchOff();
            }
        }
    }

    private void switchOff() {
        flip(true);
        doorkeeper = null;
        debtNs = barren = fruitful = sightingsToSkip = 0;
        sampleMask = 1;
        Cache.dropAll(function);
        Worker.at(admission.retryAtNs, new Runnable() {
            @Override
            public void run() {
                retry();
            }
        });
    }

    private synchronized void retry() {
        if (admission.retry(Cache.now())) {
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
