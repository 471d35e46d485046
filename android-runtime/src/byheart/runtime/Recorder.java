package byheart.runtime;

import java.io.IOException;

/**
 * What twins call to report what they do. The hooks here are for virtual calls, locks and exceptions. No hook
 * throws, or changes what the twin does.
 */
public final class Recorder extends OperandHooks {
    private static final int MASK = 127;

    /** By selector: the last receiver whose call lands in the platform, and needs no more looking at. */
    private Object[] settled = new Object[MASK + 1];

    private final int[] settledFor = new int[MASK + 1];

    /** By selector: the last class that had a twin of it, and which selector that was. */
    private final Class<?>[] twinned = new Class<?>[MASK + 1];

    private final int[] twinnedFor = new int[MASK + 1];

    /** Holds ~id for a class that every trace knows to be initialized. */
    private int[] initialized = new int[MASK + 1];

    Recorder(Function function, Walk arguments, Entry expected) {
        super(function);
        start(arguments, expected);
    }

    // Virtual calls. Each says whether to call the twin; if not, the original call follows.

    public boolean calls(Object receiver, int selector) {
        if (settled[selector & MASK] == receiver && settledFor[selector & MASK] == selector) {
            return false;
        }
        return dispatch(receiver, selector, null, 0);
    }

    public boolean calls(Object receiver, int selector, int index) {
        return dispatch(receiver, selector, null, index);
    }

    public boolean calls(Object receiver, int selector, Object argument) {
        return dispatch(receiver, selector, argument, 0);
    }

    /** For a call that goes on to the original whatever the receiver is, and so must land in the platform. */
    public void lands(Object receiver, int selector) {
        if (dispatch(receiver, selector, null, 0)) {
            refuseUnforeseen(receiver);
        }
    }

    public void lands(Object receiver, int selector, int index) {
        if (dispatch(receiver, selector, null, index)) {
            refuseUnforeseen(receiver);
        }
    }

    public void lands(Object receiver, int selector, Object argument) {
        if (dispatch(receiver, selector, argument, 0)) {
            refuseUnforeseen(receiver);
        }
    }

    /** Asked by a twin that callers reach unguarded: has a class that the rewriter never saw overridden it? */
    public boolean overridden(Object receiver, int selector) {
        Class<?> type = receiver.getClass();
        if (twinned[selector & MASK] == type && twinnedFor[selector & MASK] == selector) {
            return false;
        } else if (Selector.of(selector).target(type).owner != null) {
            noteTwin(type, selector);
            return false;
        }
        refuseAll(Refusal.of("calls a method that is not instrumented, of", receiver));
        return true;
    }

    /** For a call that is known to land in the platform, as one through `super` does. */
    public void uses(Object receiver, int selector) {
        if (settled[selector & MASK] != receiver || settledFor[selector & MASK] != selector) {
            Trace innermost = top;
            use(Selector.of(selector).use, receiver, null, 0);
            if (top == innermost && top != null && receiver != null && Shape.of(receiver).platform
                    && top.library.isSettled(Selector.of(selector).use, receiver)) {
                settle(receiver, selector);
            }
        }
    }

    public void uses(Object receiver, int selector, int index) {
        use(Selector.of(selector).use, receiver, null, index);
    }

    public void uses(Object receiver, int selector, Object argument) {
        use(Selector.of(selector).use, receiver, argument, 0);
    }

    /** Asked by a stand-in, which a stream that escapes can take to another thread or a later time. */
    public boolean callsBack(Object receiver, int selector) {
        return Thread.currentThread() == thread && dispatch(receiver, selector, null, 0);
    }

    /** Follows a query that another thread could answer differently. */
    public void answered(Object answer) {
        answered(answer, false);
    }

    private void answered(Object answer, boolean isYesOrNo) {
        for (Trace trace = top; trace != null; trace = trace.outer) {
            Object awaited = trace.library.awaited;
            trace.library.awaited = Library.NOTHING;
            if (trace.library.awaitsPresence && isYesOrNo && awaited != Library.NOTHING && awaited != Keys.UNFINISHED) {
                awaited = Boolean.valueOf(awaited != null);
            }
            trace.library.awaitsPresence = false;
            if (awaited != Library.NOTHING && awaited != answer) {
                refuse(trace, Refusal.race());
            }
        }
    }

    public void answered(int answer) {
        answered(Boolean.valueOf(answer != 0), true);
    }

    // The rest of the instruction set.

    public void lock(Object monitor) {
        use(Use.MONITOR, monitor, null, 0);
    }

    public void compare(Object a, Object b) {
        if (a instanceof String && b instanceof String && top != null && a.equals(b)) {
            for (Trace trace = top; trace != null; trace = trace.outer) {
                trace.comparedStrings((String) a, (String) b);
            }
        }
    }

    /** An enum's constant was read before its initializer had set it. */
    public void constantUnset() {
        refuseAll(Refusal.once("runs while an enum is being initialized"));
    }

    public void initializes(int id) {
        if (initialized[id & MASK] != ~id) {
            initialized[id & MASK] = ~id;
            try {
                noteInitialized(Descriptors.loadListed(id));
            } catch (Throwable cause) {
                refuseAll(cause);
            }
        }
    }

    /** A twin that has handlers asks for this first, and passes it to caught. */
    public int mark() {
        return started;
    }

    /**
     * A failed instruction or query never reached its hook, so the trace lacks the read that explains it.
     * Only exceptions that follow from values which the trace does hold may be caught.
     */
    public void caught(Throwable thrown, int mark) {
        try {
            dropCalleesSince(mark, thrown);
            refuseIfOutputFailed();
            boolean explained = Descriptors.isPlatform(thrown.getClass())
                    ? thrown instanceof IllegalArgumentException || thrown instanceof ArithmeticException
                            || thrown instanceof IOException || thrown.getClass() == IllegalStateException.class
                            || thrown.getClass() == RuntimeException.class || thrown.getClass() == Exception.class
                    : !(thrown instanceof Error);
            if (!explained) {
                refuseAll(Refusal.once("catches " + thrown.getClass().getName()));
            }
        } catch (Throwable cause) {
            refuseAll(cause);
        }
        mend(thrown);
    }

    /** Takes the hand-over out of an exception's stack trace. */
    public void mend(Throwable exception) {
        try {
            frames.clean(exception);
        } catch (Throwable own) {
            Statistics.noteFailure(own);
        }
    }

    @Override
    void topChanged() {
        super.topChanged();
        settled = new Object[MASK + 1];
        initialized = new int[MASK + 1];
    }

    private void settle(Object receiver, int selector) {
        settled[selector & MASK] = receiver;
        settledFor[selector & MASK] = selector;
    }

    private void noteTwin(Class<?> type, int selector) {
        twinned[selector & MASK] = type;
        twinnedFor[selector & MASK] = selector;
    }

    private boolean dispatch(Object receiver, int id, Object argument, int index) {
        int at = id & MASK;
        if (top == null || receiver == null || settled[at] == receiver && settledFor[at] == id) {
            return false;
        }
        Class<?> type = receiver.getClass();
        if (twinned[at] == type && twinnedFor[at] == id) {
            return true;
        }
        try {
            Selector selector = Selector.of(id);
            if (receiver instanceof String && selector.use != Use.TWIN) {
                return false;
            }
            Selector.Target target = selector.target(type);
            if (target.owner != null) {
                noteTwin(type, id);
                return true;
            } else if (target.inPlatform && selector.use != Use.TWIN) {
                if (target.idleIfOwn && !(hasLibrarySlots && top.slotOf(receiver) != null)) {
                    settle(receiver, id);
                    return false;
                }
                Trace innermost = top;
                use(selector.use, receiver, argument, index);
                if (top == innermost && top.library.isSettled(selector.use, receiver)) {
                    settle(receiver, id);
                }
            } else {
                String why = target.inPlatform ? ", which has no summary" : ", which is not instrumented";
                refuse("calls " + type.getName() + "." + selector.name + why);
            }
        } catch (Throwable cause) {
            refuseAll(cause);
        }
        return false;
    }

    private void refuseUnforeseen(Object receiver) {
        refuseAll(Refusal.of("makes a call that the rewriter did not foresee, on a", receiver));
    }
}
