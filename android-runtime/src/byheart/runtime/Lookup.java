package byheart.runtime;

/** Where a rewritten method asks the cache. There is one for each thread; it takes no lock of its own. */
public final class Lookup extends Walk {
    private static final ThreadLocal<Lookup> OF_THREAD = new ThreadLocal<Lookup>();

    /** Whichever asked last. Most calls come from one thread, and this is quicker than the thread local. */
    private static Lookup recent = new Lookup(null);

    /** A function that is about to call itself to be timed, and must not be looked up again. */
    Function timed;

    /** The innermost call that is being timed or recorded. */
    Frames watched;

    /** How many calls are being timed, and what the runtime itself has taken during such calls. */
    int timings;

    long overheadNs;

    /** What hits have saved during such calls. */
    long savedNs;

    /** How many of those calls are waiting to be recorded whole. */
    int claims;

    private final Thread thread;
    private final Call hit = new Call(Call.HIT);
    private int id;

    /** A walk can run the app's code, in a class initializer, and that may look something up in turn. */
    private boolean busy;

    /** A hit has begun to write. Running the original as well would repeat that, so a failure is now the app's. */
    private boolean committed;

    private Lookup(Thread thread) {
        this.thread = thread;
    }

    /** Starts a lookup. The caller passes each argument in order, and then calls find. */
    public static Lookup begin(int id) {
        Lookup lookup = recent;
        if (lookup.thread != Thread.currentThread()) {
            recent = lookup = ofThisThread();
        }
        if (lookup.busy) {
            lookup = new Lookup(null);
            lookup.busy = true;
        }
        lookup.id = id;
        lookup.primitiveCount = lookup.referenceCount = 0;
        return lookup;
    }

    public void pass(int argument) {
        pass((long) argument);
    }

    public void pass(float argument) {
        pass((long) Float.floatToRawIntBits(argument));
    }

    public void pass(double argument) {
        pass(Double.doubleToRawLongBits(argument));
    }

    public void pass(long argument) {
        primitives[primitiveCount++] = argument;
    }

    public void pass(Object argument) {
        references[referenceCount++] = argument;
    }

    public Call find() {
        return find(null);
    }

    /** `recorder` is the recording that the call is part of, if any. */
    public Call find(Recorder recorder) {
        if (busy) {
            return Call.UNWATCHED;
        }
        busy = true;
        long start = timings > 0 ? System.nanoTime() : 0;
        try {
            if (Settings.FRAMEWORK != null && !Lifecycle.isInApp()) {
                return Call.UNWATCHED;
            }
            Function function = Function.of(id);
            return recorder == null ? findOutermost(function) : findNested(function, recorder);
        } catch (Throwable own) {
            if (committed && own instanceof Error) {
                throw (Error) own;
            } else if (committed) {
                throw own instanceof RuntimeException ? (RuntimeException) own : new IllegalStateException(own);
            }
            Function.disable(id, own);
            return Call.UNWATCHED;
        } finally {
            busy = committed = false;
            release();
            if (start != 0) {
                overheadNs += System.nanoTime() - start;
            }
        }
    }

    static Lookup ofThisThread() {
        Lookup lookup = OF_THREAD.get();
        if (lookup == null) {
            OF_THREAD.set(lookup = new Lookup(Thread.currentThread()));
        }
        return lookup;
    }

    private Call findOutermost(Function function) throws Exception {
        if (timed == function) {
            timed = null;
            return Call.UNWATCHED;
        }
        Profit profit = function.profit;
        if (!profit.admission.on) {
            return Call.UNWATCHED;
        }
        if (watched != null && watched.function != function) {
            profit.encloser = watched.function;
        }
        long start = profit.startLookup();
        Entry entry = search(function);
        // The original would take each of these now. The last is held until the hit has made its writes.
        while (wantedLock != null) {
            synchronized (wantedLock) {
                entry = searchOn(function);
                if (wantedLock == null) {
                    return answer(function, entry, start);
                }
            }
        }
        return answer(function, entry, start);
    }

    private Call answer(Function function, Entry entry, long start) throws Exception {
        Profit profit = function.profit;
        if (entry == null) {
            return miss(function, start);
        } else if (entry.refusal != null) {
            profit.missed(start);
            if (Settings.DETAILED && !Settings.EAGER && function.canWatch(this)) {
                return new Timing(function, this, entry.refusal);
            }
            function.counts.refused(entry.refusal, profit.originalNs);
            return Call.UNWATCHED;
        } else if (Settings.VERIFY) {
            profit.hit(entry, start);
            return function.canWatch(this) ? new Recorder(function, this, entry) : Call.UNWATCHED;
        } else if (profit.wantsTiming() && function.canWatch(this)) {
            profit.gaveUpHit(entry);
            return new Timing(function, this, true);
        } else if (entry.givesOutput() && !function.canWatch(this)) {
            return Call.UNWATCHED;
        }
        try {
            replay(entry);
        } catch (Output.Failed failure) {
            hit.reference = null;
            Recorder recorder = new Recorder(function, this, null);
            recorder.outputsMade = failure.made;
            return recorder;
        }
        try {
            savedNs += timings > 0 && profit.isWellTimed() ? profit.originalNs : 0;
            profit.hit(entry, start);
            if (entry.answer != Microcache.Answer.NONE && !entry.evicted) {
                Microcache.offer(entry);
            }
        } catch (VirtualMachineError noRoomForAccounts) {
            return hit;
        } catch (Throwable own) {
            Statistics.noteFailure(own);
        }
        return hit;
    }

    /** Builds every new object before the first write, so that running out of memory leaves nothing half done. */
    private Object[] replay(Entry entry) throws Exception {
        Object[] created = entry.create(slots.objects);
        hit.bits = entry.resultBits;
        hit.reference = Entry.resolve(entry.result, slots.objects, created);
        if (entry.writes.length > 0) {
            committed = true;
            entry.applyWrites(slots.objects, created);
        }
        return created;
    }

    private Call miss(Function function, long start) throws Exception {
        function.counts.missed(missedAt);
        boolean record = claims == 0 && function.profit.admits(this);
        function.profit.missed(start);
        if (record && function.canWatch(this)) {
            return new Recorder(function, this, null);
        }
        boolean claim = claims == 0 && function.profit.hasClaim();
        boolean time = (claim || function.profit.wantsTimingOfMiss()) && function.canWatch(this);
        return time ? new Timing(function, this, claim) : Call.UNWATCHED;
    }

    private Call findNested(Function function, Recorder recorder) throws Exception {
        if (!recorder.looksUpCallee() || !function.profit.isOn()) {
            return Call.UNWATCHED;
        }
        long start = function.profit.startLookup();
        Entry entry = search(function);
        recorder.top.countCalls(entry == null ? 1 : 1 + entry.innerCalls);
        if (wantedLock != null) {
            return Call.UNWATCHED;
        } else if (entry != null && entry.refusal == null && entry.plain) {
            function.profit.hit(entry, start);
            if (Settings.VERIFY) {
                return recorder.nest(function, this, entry);
            }
            PassUp.reads(recorder, entry, slots.objects);
            Object[] created = replay(entry);
            PassUp.writes(recorder, entry, slots.objects, created);
            return hit;
        }
        function.counts.missed(missedAt);
        boolean record = entry == null && function.profit.admits(this);
        function.profit.missed(start);
        return record ? recorder.nest(function, this, null) : Call.UNWATCHED;
    }

    private Entry search(Function function) {
        try {
            Entry entry = walk(function.root, function.expected);
            if (entry == null && wantedLock == null && function.stored.deliver()) {
                unbind();
                entry = walk(function.root, null);
            }
            return entry;
        } catch (Exception unreadable) {
            // A query that the recorded state allowed and this one doesn't, such as on an access-ordered map.
            missedAt = function.root;
            return null;
        }
    }

    private Entry searchOn(Function function) {
        try {
            return resume();
        } catch (Exception unreadable) {
            missedAt = function.root;
            return null;
        }
    }
}
