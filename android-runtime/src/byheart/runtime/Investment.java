package byheart.runtime;

/**
 * Decides which of a function's misses to record. A recording takes several times as long as the call, and
 * hundreds of times while its twins are interpreted and the original is compiled. So only a repeat earns one,
 * and all of them together may cost what hits have saved, plus a share of what repeats have wasted.
 */
final class Investment {
    /** Repeats must have wasted this much before a first recording, which also has classes to look into. */
    private static final long ENTRY_FEE_NS = 1000000;

    /** Recordings may cost so many calls on trust. */
    private static final int STAKE = 64;

    private static final int SHARE_OF_WASTE = 4;

    /** The same, where the repeats may only seem so. */
    private static final int SHARE_AT_RISK = 32;

    /** An input is recorded once its own repeats have wasted this part of a recording. */
    private static final int SHARE_OF_RECORDING = 8;

    /** Or after so many, since twins get quicker only by running. */
    private static final int ENOUGH_REPEATS = 8;

    /** About sixteen times what a compiled hit takes for each read, write or creation. */
    private static final int PROMISING_NS_PER_ITEM = 400;

    /** The same for all of a hit in the microcache. */
    private static final int PROMISING_NS_IN_MICROCACHE = 80;

    /** A recursion's timings are those of its leaves. With so many repeats, it may well be exponential. */
    private static final int RECURSIVE_REPEATS = 256;

    /** No longer cycle of inputs would fit in the doorkeeper. */
    private static final int LONGEST_CYCLE = 1024;

    /** With so many more barren recordings than fruitful ones, the repeats were not true after all. */
    private static final int TOO_BARREN = 12;

    /** So many calls that only look alike count as one repeat. */
    private static final int SIMILAR_PER_REPEAT = 16;

    /** Where all entries are evicted and wanted again, repeats must waste this many recordings before the next. */
    private static final int WARINESS = 4;

    private final Profit profit;
    private final Doorkeeper doorkeeper = new Doorkeeper();

    /** Whether the function has yet to fail a trial that cost anything. */
    private final boolean unblemished;

    private int recordings;
    private long promisingNs = PROMISING_NS_PER_ITEM;
    private int misses;

    /** Whether the last miss was told apart by its arguments, so that a repeat of it is likely a true one. */
    private boolean credible;

    /** Such repeats in this round. */
    private int credibleRepeats;

    private long lastTookNs;

    /** What a recording takes beyond the call itself, and what all have. */
    private long extraNs;

    private long spentNs;
    private long chargedNs;
    private long missedRepeats;

    /** Repeats in this round that were not recorded only because that could not be paid for yet. */
    private int deferred;

    /** The same, for want of the shared credit. */
    private int atRisk;

    /** Recordings since an entry was last hit for the first time, and entries that have been. */
    private int barren;

    private int fruitful;
    private int repeatsToSkip;

    /** Inputs that were recorded, and have missed since. */
    private int regrets;

    /** How often the call that is being recorded had come before. */
    private int repeatsBefore;

    private int similarCalls;
    private boolean speculative;

    /** Whether the last miss was such a repeat. */
    boolean waits;

    Investment(Profit profit, boolean unblemished) {
        this.profit = profit;
        this.unblemished = unblemished;
    }

    /** Whether to record the call that has just missed. */
    boolean admits(Walk miss, long hitsSoFar) {
        long originalNs = profit.originalNs;
        waits = false;
        int repeats = doorkeeper.compare(miss);
        misses++;
        credible = doorkeeper.tellsCallsApart(miss);
        credibleRepeats += credible && repeats > 0 ? 1 : 0;
        if (recordings == 0) {
            boolean small = credible && miss.primitiveCount <= 2 && miss.referenceCount <= 1;
            promisingNs = small ? PROMISING_NS_IN_MICROCACHE : PROMISING_NS_PER_ITEM;
        }
        if (repeats == Doorkeeper.NEW) {
            return false;
        } else if (repeats == Doorkeeper.SIMILAR) {
            // Now and then, until it turns out whether the difference matters.
            similarCalls++;
            speculative = true;
            return similarCalls >= 4 && (similarCalls & similarCalls - 1) == 0 && (!Settings.THRIFTY
                    || similarCalls / SIMILAR_PER_REPEAT * originalNs >= ENTRY_FEE_NS && Speculation.hasCredit());
        } else if (repeatsToSkip-- > 0) {
            return false;
        }
        // Calls can look alike to the doorkeeper and yet differ in what it didn't see.
        boolean trueRepeat = unblemished && credible;
        speculative = fruitful <= barren && (!trueRepeat || profit.isMinor()) && !isHopeful();
        missedRepeats++;
        regrets += doorkeeper.wasRecorded && repeats == 1 ? 1 : 0;
        if (Settings.THRIFTY) {
            // Until a function has hit, its earlier trials' recordings are a loss to be made up too.
            long lostNs = profit.counts.hits == 0 ? profit.counts.recordingNs : spentNs;
            boolean ownRisk = lostNs + ENTRY_FEE_NS <= missedRepeats * originalNs / SHARE_AT_RISK;
            if (speculative && !ownRisk && !Speculation.hasCredit()) {
                atRisk++;
                return false;
            } else if (!canPay(repeats, hitsSoFar)) {
                deferred++;
                // A recursive call's callees are what makes it cheap to record.
                waits = !profit.branchesOut();
                return false;
            }
        }
        repeatsBefore = repeats;
        doorkeeper.noteRecorded();
        int excess = ++barren - fruitful - (trueRepeat ? 3 : 0);
        repeatsToSkip = excess <= 0 ? 0 : 1 << Math.min(2 * excess, 12);
        return true;
    }

    /** `ranNs` is the twin's share of `tookNs`. `entry` is null if none was kept. */
    void recorded(long tookNs, long ranNs, Entry entry, int reads) {
        long originalNs = profit.originalNs;
        if (entry != null) {
            long size = Math.max(reads + entry.writes.length + entry.creations.length, 1);
            promisingNs = Microcache.takes(entry) ? PROMISING_NS_IN_MICROCACHE : size * PROMISING_NS_PER_ITEM;
            entry.missedHits = repeatsBefore;
        }
        if (profit.timings == 1 && (entry == null || 2 * ranNs < originalNs)) {
            Speculation.noteFalseStart();
        }
        // One long recording met a pause, or classes that it was the first to use. Two in a row mean more.
        long typicalNs = Math.min(tookNs, recordings++ == 0 ? ENTRY_FEE_NS : lastTookNs);
        lastTookNs = tookNs;
        extraNs = Math.max(typicalNs - originalNs, 0);
        spentNs += extraNs;
        if (speculative) {
            Speculation.spend(tookNs);
        }
    }

    /** An entry has had its first hit. */
    void boreFruit() {
        fruitful++;
        barren = repeatsToSkip = 0;
    }

    /** Ends a round. True if the repeats that wait for a recording are worth the lookups that found them. */
    boolean isSavingUp(long lookupsNs, boolean major) {
        long originalNs = profit.originalNs;
        boolean manyWait = 4 * deferred > Admission.WINDOW;
        long wastedNs = deferred * originalNs + atRisk * originalNs / SHARE_AT_RISK;
        deferred = atRisk = 0;
        if (recordings == 0 && (major ? 2 * wastedNs : wastedNs / 4) > lookupsNs) {
            return true;
        }
        boolean worthTheWait = wastedNs > 2 * SHARE_OF_WASTE * lookupsNs;
        return isPromising() && (worthTheWait || major && manyWait && Speculation.excuses(lookupsNs));
    }

    /** Ends a round, and says what its recordings count against the gain. Those of a promising function don't. */
    long charge() {
        long roundNs = spentNs - chargedNs;
        chargedNs = spentNs;
        return isPromising() || profit.branchesOut() ? 0 : roundNs;
    }

    /** Judges by the size of an entry, since the first hits are timed in code that is not compiled yet. */
    boolean isPromising() {
        return profit.originalNs > promisingNs;
    }

    /**
     * Ends a round that had `hits` and lost `lossNs`. True if that may be borne, because the function's inputs
     * are seen to repeat and its entries are yet to be made, or because they may repeat in a longer cycle.
     */
    boolean isFilling(long hits, long lossNs) {
        boolean repeating = credibleRepeats > 0 && 4 * (credibleRepeats + hits) >= Admission.WINDOW;
        credibleRepeats = 0;
        if (lossNs <= 0 || !isHopeful()) {
            return false;
        }
        boolean early = misses < LONGEST_CYCLE && recordings == 0 && !profit.isMinor();
        return repeating ? borrows(lossNs) : early && Speculation.waitsForCycle(lossNs);
    }

    /** Whether all the signs are good, so that its early losses may be borrowed. */
    boolean isHopeful() {
        boolean untried = unblemished || profit.counts.recordings == recordings;
        boolean quicker = profit.hitNs < profit.originalNs || promisingNs == PROMISING_NS_IN_MICROCACHE;
        return credible && untried && barren - fruitful < TOO_BARREN && !profit.isOvershadowed()
                && (isPromising() && quicker || profit.branchesOut());
    }

    private boolean borrows(long lossNs) {
        return profit.branchesOut() ? Speculation.backsRecursion(lossNs) : Speculation.excuses(lossNs);
    }

    private boolean canPay(int repeats, long hitsSoFar) {
        long originalNs = profit.originalNs;
        if (recordings == 0 && profit.branchesOut() && isHopeful()) {
            return missedRepeats >= RECURSIVE_REPEATS;
        } else if (recordings == 0) {
            // A first call may have spent its time on loading classes.
            return profit.timings == 1
                    ? missedRepeats * originalNs >= 10 * ENTRY_FEE_NS && Speculation.trustsFirstCalls()
                    : missedRepeats * originalNs >= ENTRY_FEE_NS;
        }
        long lostEntries = Math.min(regrets, profit.counts.evictions);
        if (repeats * originalNs * recordings < WARINESS * lostEntries * (originalNs + extraNs)) {
            return false;
        }
        long advance = STAKE + (isPromising() ? missedRepeats / SHARE_OF_WASTE : 0);
        long fundsNs = hitsSoFar * profit.savedPerHitNs() + profit.recursionSavedNs + advance * originalNs;
        boolean due = repeats >= ENOUGH_REPEATS || SHARE_OF_RECORDING * repeats * originalNs >= extraNs;
        return (due || profit.branchesOut()) && (spentNs <= fundsNs || isHopeful() && borrows(extraNs));
    }
}
