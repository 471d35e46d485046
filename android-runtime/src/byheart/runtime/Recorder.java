package byheart.runtime;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * What twins call to report what they do. The hooks here are for calls, and come before the call. No hook
 * throws, or changes what the twin does.
 */
public final class Recorder extends ArrayHooks {
    private static final int MASK = 127;

    private final List<Object> operands = new ArrayList<Object>();

    /** By selector: the last receiver that needs no more looking at, and whether its method has a twin. */
    private final Object[] settled = new Object[MASK + 1];

    private final int[] settledAs = new int[MASK + 1];

    private Class<?> initialized;
    private Class<?> initializedBefore;

    Recorder(Function function, Walk arguments, Entry expected) {
        super(function);
        start(arguments, expected);
    }

    // Virtual calls. Each says whether to call the twin; if not, the original call follows.

    public boolean calls(Object receiver, int selector) {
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
        requireNoTwin(dispatch(receiver, selector, null, 0), receiver);
    }

    public void lands(Object receiver, int selector, int index) {
        requireNoTwin(dispatch(receiver, selector, null, index), receiver);
    }

    public void lands(Object receiver, int selector, Object argument) {
        requireNoTwin(dispatch(receiver, selector, argument, 0), receiver);
    }

    /** Asked by a twin that callers reach unguarded: has a class that the rewriter never saw overridden it? */
    public boolean overridden(Object receiver, int selector) {
        if (settled[selector & MASK] == receiver && settledAs[selector & MASK] == selector) {
            return false;
        } else if (Selector.of(selector).target(receiver.getClass()).owner != null) {
            settle(receiver, selector, selector);
            return false;
        }
        refuseAll(Refusal.of("calls a method that is not instrumented, of", receiver));
        return true;
    }

    /** For a call that is known to land in the platform, as one through `super` does. */
    public void uses(Object receiver, int selector) {
        if (settled[selector & MASK] != receiver || settledAs[selector & MASK] != ~selector) {
            Trace innermost = top;
            use(Selector.of(selector).use, receiver, null, 0);
            if (top == innermost && top != null && receiver != null && Shape.of(receiver).platform
                    && top.library.isSettled(Selector.of(selector).use, receiver)) {
                settle(receiver, selector, ~selector);
            }
        }
    }

    public void uses(Object receiver, int selector, int index) {
        use(Selector.of(selector).use, receiver, null, index);
    }

    public void uses(Object receiver, int selector, Object argument) {
        use(Selector.of(selector).use, receiver, argument, 0);
    }

    /** Follows a query that another thread could answer differently. */
    public void answered(Object answer) {
        for (Trace trace = top; trace != null; trace = trace.outer) {
            Object awaited = trace.library.awaited;
            trace.library.awaited = Library.NOTHING;
            if (awaited != Library.NOTHING && awaited != answer) {
                refuse(trace, Refusal.race());
            }
        }
    }

    public void answered(int answer) {
        answered(Boolean.valueOf(answer != 0));
    }

    // Operands of library calls, in the words of Use.

    public void read(Object operand) {
        if (!(operand instanceof String)) {
            use(Use.READ, operand, null, 0);
        }
    }

    public void write(Object operand) {
        use(Use.EDIT, operand, null, 0);
    }

    public void fill(Object operand) {
        use(Use.FILL, operand, null, 0);
    }

    public void key(Object operand) {
        if (!(operand instanceof String)) {
            use(Use.KEY, operand, null, 0);
        }
    }

    public void keys(Object operand) {
        use(Use.KEYS, operand, null, 0);
    }

    public void value(Object operand) {
        use(Use.VALUE, operand, null, 0);
    }

    public void values(Object operand) {
        use(Use.VALUES, operand, null, 0);
    }

    public void fields(Object operand) {
        use(Use.FIELDS, operand, null, 0);
    }

    public void scratch(Object operand) {
        use(Use.SCRATCH, operand, null, 0);
    }

    public void own(Object operand) {
        use(Use.OWN, operand, null, 0);
    }

    public void read(Object array, int from, int count) {
        range(true, false, array, from, count);
    }

    public void write(Object array, int from, int count) {
        range(true, true, array, from, count);
    }

    public void fill(Object array, int from, int count) {
        range(false, true, array, from, count);
    }

    public void readSpan(Object array, int from, int to) {
        range(true, false, array, from, to - from);
    }

    public void writeSpan(Object array, int from, int to) {
        range(true, true, array, from, to - from);
    }

    public void fillSpan(Object array, int from, int to) {
        range(false, true, array, from, to - from);
    }

    /** As getChars does: fills from `at` with as many elements as lie between `begin` and `end`. */
    public void fillFrom(Object array, int at, int begin, int end) {
        range(false, true, array, at, end - begin);
    }

    /** Gives back what to pass in place of an object whose toString the library will call. */
    public Object text(Object operand) {
        if (operand instanceof Callbacks.ToString && hasTwin(Selector.TO_STRING, operand)) {
            return Callbacks.text((Callbacks.ToString) operand, this);
        }
        use(Use.VALUE, operand, null, 0);
        return operand;
    }

    /** Gives back what to pass in place of the comparator that will sort `elements`. */
    public Comparator<?> order(Comparator<?> comparator, Object elements) {
        if (comparator instanceof Callbacks.Compare && hasTwin(Selector.COMPARE, comparator)) {
            return Callbacks.order((Callbacks.Compare) comparator, this);
        }
        if (comparator != null && !Shape.of(comparator).platform) {
            refuseAll(Refusal.of("lets library code call back into", comparator));
        }
        use(Use.VALUE, comparator, null, 0);
        use(Use.KEYS, elements, null, 0);
        return comparator;
    }

    /** Dates depend on the default time zone, and upper case on the default locale if the call names none. */
    public void format(Object operand) {
        String text = operand == null ? "" : (String) operand;
        for (int at = text.indexOf('%'); at >= 0; at = text.indexOf('%', at + 1)) {
            do {
                at++;
            } while (at < text.length() && text.charAt(at) != '%' && !Character.isLetter(text.charAt(at)));
            char conversion = at < text.length() ? text.charAt(at) : '%';
            if (conversion == 't' || conversion == 'T') {
                refuse("formats a date");
            } else if (conversion == 'h' || conversion == 'H') {
                refuse("formats what may be an identity hash");
            } else if (Character.isUpperCase(conversion)) {
                locale();
                formatLocale();
            }
        }
    }

    public void locale() {
        environment(Step.LOCALE);
    }

    public void formatLocale() {
        environment(Step.FORMAT_LOCALE);
    }

    public void sized() {
        for (Trace trace = top; trace != null; trace = trace.outer) {
            trace.library.sizedTables = true;
            trace.plain = false;
        }
    }

    // Output calls: each operand, and then the call.

    public void operand(int value) {
        operands.add(value);
    }

    public void operand(long value) {
        operands.add(value);
    }

    public void operand(float value) {
        operands.add(value);
    }

    public void operand(double value) {
        operands.add(value);
    }

    public void operand(Object value) {
        operands.add(value);
    }

    public void output(int id) {
        for (Trace trace = top; trace != null; trace = trace.outer) {
            try {
                Output.of(id).record(trace, operands.toArray());
            } catch (Throwable cause) {
                refuse(trace, cause);
            }
        }
        operands.clear();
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

    /** The next instruction initializes this class, unless something has already. */
    public void initializes(Object named) {
        Class<?> type = (Class<?>) named;
        Trace trace = type == initialized || type == initializedBefore ? null : top;
        if (trace != null) {
            initializedBefore = initialized;
            initialized = type;
        }
        while (trace != null && trace.initialized.add(type)) {
            trace = trace.outer;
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

    public void refuse(String reason) {
        if (top != null) {
            refuseAll(new Refusal(reason));
        }
    }

    @Override
    void topChanged() {
        super.topChanged();
        Arrays.fill(settled, null);
        initialized = initializedBefore = null;
    }

    private void settle(Object receiver, int selector, int as) {
        settled[selector & MASK] = receiver;
        settledAs[selector & MASK] = as;
    }

    private void use(Use use, Object subject, Object argument, int index) {
        for (Trace trace = top; trace != null; trace = trace.outer) {
            try {
                trace.library.awaited = Library.NOTHING;
                trace.library.use(use, subject, argument, index);
            } catch (Throwable cause) {
                refuse(trace, cause);
            }
        }
    }

    private void environment(int op) {
        for (Trace trace = top; trace != null; trace = trace.outer) {
            try {
                trace.readLocale(op);
            } catch (Throwable cause) {
                refuse(trace, cause);
            }
        }
    }

    private boolean dispatch(Object receiver, int id, Object argument, int index) {
        if (top == null || receiver == null) {
            return false;
        } else if (settled[id & MASK] == receiver && (settledAs[id & MASK] == id || settledAs[id & MASK] == ~id)) {
            return settledAs[id & MASK] == id;
        }
        try {
            Selector selector = Selector.of(id);
            Selector.Target target = selector.target(receiver.getClass());
            if (target.owner != null) {
                settle(receiver, id, id);
                return true;
            } else if (target.inPlatform && selector.use != Use.TWIN) {
                Trace innermost = top;
                use(selector.use, receiver, argument, index);
                if (top == innermost && top.library.isSettled(selector.use, receiver)) {
                    settle(receiver, id, ~id);
                }
            } else {
                String why = target.inPlatform ? ", which has no summary" : ", which is not instrumented";
                refuse("calls " + receiver.getClass().getName() + "." + selector.name + why);
            }
        } catch (Throwable cause) {
            refuseAll(cause);
        }
        return false;
    }

    private void requireNoTwin(boolean hasTwin, Object receiver) {
        if (hasTwin) {
            refuseAll(Refusal.of("makes a call that the rewriter did not foresee, on a", receiver));
        }
    }

    private boolean hasTwin(Selector selector, Object receiver) {
        return top != null && selector.target(receiver.getClass()).owner != null;
    }
}
