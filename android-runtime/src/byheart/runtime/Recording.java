package byheart.runtime;

/**
 * The traces that are being recorded on one thread, innermost first, and how each of them ends. An object
 * that an inner call created is new to the outer ones too, so a report can stop at the first trace that
 * has no slot for its object.
 */
public abstract class Recording extends Call {
    private static final int MAX_DEPTH = 48;

    /** Null once every trace has been refused; the twins then run on to their end, unheard. */
    Trace top;

    /**
     * True until the first write or refusal. So long, an object without a slot was made by a twin, and so is of a
     * class that the rewriter saw. Twins read this to skip asking where a virtual call lands.
     */
    public boolean sealed = true;

    Frames frames;

    /** Whether any trace has a slot that OddSlots must look at. */
    boolean hasOddSlots;

    /** How many traces have begun. */
    int started;

    private final Function function;
    private final long startedAt = System.nanoTime();
    private Trace outermost;
    private boolean entered;

    Recording(Function function) {
        super(WATCHED);
        this.function = function;
    }

    /** A trace has given an object a slot. */
    abstract void bound(Object object);

    /** What was known about the innermost trace no longer holds. */
    abstract void topChanged();

    final void start(Walk arguments, Entry expected) {
        outermost = push(function, arguments, expected);
        entered = !function.looksUpWhenNested();
        frames = new Frames(function, Lookup.ofThisThread());
    }

    @Override
    final void returned(long resultBits, Object result) {
        frames.close();
        end(outermost, resultBits, result);
        long tookNs = System.nanoTime() - startedAt;
        Lookup.ofThisThread().overheadNs += Math.max(tookNs - function.profit.originalNs, tookNs / 2);
        outermost = null;
    }

    @Override
    final void threw(Throwable thrown) {
        frames.close();
        dropCalleesSince(0, thrown);
        outermost = null;
        frames.clean(thrown);
    }

    /** False for the outermost twin, whose method has just made the same lookup. */
    final boolean looksUpCallee() {
        boolean nested = entered;
        entered = true;
        return nested && top != null;
    }

    /** Starts to record a callee as well. */
    final Call nest(Function function, Walk arguments, Entry expected) {
        if (top.depth == MAX_DEPTH) {
            return UNWATCHED;
        }
        final Trace trace = push(function, arguments, expected);
        return new Call(WATCHED) {
            @Override
            void returned(long resultBits, Object result) {
                end(trace, resultBits, result);
            }
        };
    }

    /** Drops the traces that began after `mark`: their calls have ended by throwing. */
    final void dropCalleesSince(int mark, Throwable thrown) {
        while (top != null && top.order > mark) {
            Verification.threw(top, thrown);
            refuse(top, Refusal.once("throws an exception"));
        }
    }

    final void refuseAll(Throwable cause) {
        while (top != null) {
            refuse(top, cause);
        }
    }

    /** Drops one trace, and marks its path if it would be refused again. */
    final void refuse(Trace trace, Throwable cause) {
        if (!unlink(trace)) {
            return;
        }
        sealed = false;
        Refusal refusal = Refusal.from(cause);
        Function function = trace.function;
        long tookNs = ThreadClock.now() - trace.startedAt;
        function.counts.refused(refusal.getMessage(), Math.min(function.profit.originalNs, tookNs));
        function.profit.recorded(tookNs, tookNs, null, 0);
        if (refusal.lasting && trace.expected == null && (!hasOddSlots || OddSlots.canBeKept(trace.objects))) {
            Cache.add(function, trace.reads, Entry.refused(refusal.getMessage()));
        }
    }

    private Trace push(Function function, Walk arguments, Entry expected) {
        Trace trace = new Trace(this, function, arguments);
        trace.expected = expected;
        trace.outer = top;
        trace.depth = top == null ? 0 : top.depth + 1;
        trace.order = ++started;
        setTop(trace);
        return trace;
    }

    private void setTop(Trace trace) {
        top = trace;
        sealed &= trace != null;
        topChanged();
    }

    private boolean unlink(Trace trace) {
        if (top == trace) {
            setTop(trace.outer);
            return true;
        }
        for (Trace inner = top; inner != null; inner = inner.outer) {
            if (inner.outer == trace) {
                inner.outer = trace.outer;
                return true;
            }
        }
        return false;
    }

    private void end(Trace trace, long resultBits, Object result) {
        if (top != trace) {
            return;
        }
        try {
            long ranNs = ThreadClock.now() - trace.startedAt;
            Entry entry = Snapshot.of(trace, resultBits, result);
            setTop(trace.outer);
            if (top != null) {
                top.countCalls(trace.innerCalls);
            }
            Verification.finished(trace, entry);
            if (trace.expected == null) {
                Entry kept = Cache.add(trace.function, trace.reads, entry) ? entry : null;
                trace.function.profit.recorded(ThreadClock.now() - trace.startedAt, ranNs, kept, trace.reads.size());
            }
        } catch (Throwable cause) {
            refuse(trace, cause);
        }
    }
}
