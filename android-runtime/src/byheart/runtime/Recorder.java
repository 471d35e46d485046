package byheart.runtime;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * What twins call to report what they do. A hook for a field or element comes after the instruction and is
 * given the value that the instruction used, so no other thread can come between them. A hook for a library
 * call comes before it. No hook throws or changes what the twin does.
 */
public final class Recorder extends Recording {
    private final List<Object> operands = new ArrayList<Object>();

    Recorder(Function function, Walk arguments, Entry expected) {
        super(function, arguments, expected);
    }

    // Fields.

    public void get(Object object, int value, int field) {
        field(object, field, value, null, false);
    }

    public void get(Object object, long value, int field) {
        field(object, field, value, null, false);
    }

    public void get(Object object, float value, int field) {
        field(object, field, Float.floatToRawIntBits(value), null, false);
    }

    public void get(Object object, double value, int field) {
        field(object, field, Double.doubleToRawLongBits(value), null, false);
    }

    public void get(Object object, Object value, int field) {
        field(object, field, 0, value, false);
    }

    public void put(Object object, int value, int field) {
        field(object, field, value, null, true);
    }

    public void put(Object object, long value, int field) {
        field(object, field, value, null, true);
    }

    public void put(Object object, float value, int field) {
        field(object, field, Float.floatToRawIntBits(value), null, true);
    }

    public void put(Object object, double value, int field) {
        field(object, field, Double.doubleToRawLongBits(value), null, true);
    }

    public void put(Object object, Object value, int field) {
        field(object, field, 0, value, true);
    }

    public void getStatic(int value, int field) {
        field(null, field, value, null, false);
    }

    public void getStatic(long value, int field) {
        field(null, field, value, null, false);
    }

    public void getStatic(float value, int field) {
        field(null, field, Float.floatToRawIntBits(value), null, false);
    }

    public void getStatic(double value, int field) {
        field(null, field, Double.doubleToRawLongBits(value), null, false);
    }

    public void getStatic(Object value, int field) {
        field(null, field, 0, value, false);
    }

    public void putStatic(int value, int field) {
        field(null, field, value, null, true);
    }

    public void putStatic(long value, int field) {
        field(null, field, value, null, true);
    }

    public void putStatic(float value, int field) {
        field(null, field, Float.floatToRawIntBits(value), null, true);
    }

    public void putStatic(double value, int field) {
        field(null, field, Double.doubleToRawLongBits(value), null, true);
    }

    public void putStatic(Object value, int field) {
        field(null, field, 0, value, true);
    }

    // Arrays.

    public void load(Object array, int index, int value) {
        element(array, index, value, null, false);
    }

    public void load(Object array, int index, long value) {
        element(array, index, value, null, false);
    }

    public void load(Object array, int index, float value) {
        element(array, index, Float.floatToRawIntBits(value), null, false);
    }

    public void load(Object array, int index, double value) {
        element(array, index, Double.doubleToRawLongBits(value), null, false);
    }

    public void load(Object array, int index, Object value) {
        element(array, index, 0, value, false);
    }

    public void store(Object array, int index, int value) {
        element(array, index, value, null, true);
    }

    public void store(Object array, int index, long value) {
        element(array, index, value, null, true);
    }

    public void store(Object array, int index, float value) {
        element(array, index, Float.floatToRawIntBits(value), null, true);
    }

    public void store(Object array, int index, double value) {
        element(array, index, Double.doubleToRawLongBits(value), null, true);
    }

    public void store(Object array, int index, Object value) {
        element(array, index, 0, value, true);
    }

    /** Comes before the instruction, since a length never changes. */
    public void length(Object array) {
        if (array != fresh && array != fresher) {
            range(false, false, array, 0, 0);
        }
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
        if (Selector.of(selector).target(receiver.getClass()).owner != null) {
            return false;
        }
        refuseAll(Refusal.of("calls a method that is not instrumented, of", receiver));
        return true;
    }

    /** For a call that is known to land in the platform, as one through `super` does. */
    public void uses(Object receiver, int selector) {
        use(Selector.of(selector).use, receiver, null, 0);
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
        use(Use.KEY, operand, null, 0);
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
        use(Use.VALUE, comparator, null, 0);
        use(Use.KEYS, elements, null, 0);
        return comparator;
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
    public void initializes(Class<?> type) {
        Trace trace = top;
        while (trace != null && trace.initialized.add(type)) {
            trace = trace.outer;
        }
    }

    /**
     * A failed instruction or query never reached its hook, so the trace lacks the read that explains it.
     * Only exceptions that follow from values which the trace does hold may be caught.
     */
    public void caught(Throwable thrown) {
        try {
            boolean explained = Descriptors.isPlatform(thrown.getClass())
                    ? thrown instanceof IllegalArgumentException || thrown instanceof ArithmeticException
                            || thrown instanceof java.io.IOException || thrown.getClass() == RuntimeException.class
                            || thrown.getClass() == Exception.class
                    : !(thrown instanceof Error);
            if (!explained) {
                refuseAll(Refusal.once("catches " + thrown.getClass().getName()));
            }
            frames.clean(thrown);
        } catch (Throwable cause) {
            refuseAll(cause);
        }
    }

    public void refuse(String reason) {
        if (top != null) {
            refuseAll(new Refusal(reason));
        }
    }

    /** Reports a nested hit's reads, as if the callee had run. */
    void passUpReads(Entry entry, Object[] slots) {
        int bound = 0;
        for (Node read : entry.leaf.path()) {
            Step step = read.step;
            Object subject = step.slot < 0 ? null : slots[step.slot];
            Object seen = read.tag >= Node.CLASS ? slots[bound++] : read.tag == Node.ALIAS ? slots[(int) read.bits] : null;
            long bits = read.tag == Node.BITS ? read.bits : 0;
            if (step.operand instanceof FieldSite) {
                field(subject, (FieldSite) step.operand, bits, seen, false);
            } else if (step.op == Step.PRIMITIVE_ELEMENT || step.op == Step.REFERENCE_ELEMENT) {
                element(subject, step.index, bits, seen, false);
            } else if (step.op == Step.LENGTH) {
                length(subject);
            } else if (step.op == Step.CHUNK) {
                for (int i = 0; i < read.bits; i++) {
                    element(subject, step.index + i, Elements.bits(read.seen, i), null, false);
                }
                // A chunk that ends early was cut short by the array's length.
                if (read.bits < step.count) {
                    length(subject);
                }
            }
        }
        for (Class<?> type : entry.initialized) {
            initializes(type);
        }
    }

    void passUpWrites(Entry entry, Object[] slots, Object[] created) {
        for (Write write : entry.writes) {
            Object target = write.slot < 0 ? null : slots[write.slot];
            if (write.form == Write.FIELD) {
                field(target, (FieldSite) write.data, write.bits, Entry.resolve(write.handles[0], slots, created), true);
            } else if (write.handles != null) {
                for (int i = 0; i < write.handles.length; i++) {
                    element(target, write.index + i, 0, Entry.resolve(write.handles[i], slots, created), true);
                }
            } else {
                for (int i = 0; i < java.lang.reflect.Array.getLength(write.data); i++) {
                    element(target, write.index + i, Elements.bits(write.data, i), null, true);
                }
            }
        }
    }

    private void field(Object object, int id, long bits, Object reference, boolean write) {
        if (top == null || object != null && (object == fresher || object == fresh)) {
            return;
        }
        try {
            if (object == null || top.slotOf(object) != null) {
                field(object, FieldSite.of(id), bits, reference, write);
            } else {
                noteFresh(top, object);
            }
        } catch (Throwable cause) {
            refuseAll(cause);
        }
    }

    private void field(Object object, FieldSite site, long bits, Object reference, boolean write) {
        for (Trace trace = top; trace != null; trace = trace.outer) {
            try {
                Slot slot = object == null ? trace.statics : trace.slotOf(object);
                if (slot == null) {
                    return;
                } else if (write) {
                    trace.writeField(slot, site, bits, reference);
                } else {
                    trace.readField(slot, site, bits, reference);
                }
            } catch (Throwable cause) {
                refuse(trace, cause);
            }
        }
    }

    private void element(Object array, int index, long bits, Object reference, boolean write) {
        if (array == fresher || array == fresh) {
            return;
        }
        for (Trace trace = top; trace != null; trace = trace.outer) {
            try {
                Slot slot = trace.slotOf(array);
                if (slot == null) {
                    noteFresh(trace, array);
                    return;
                } else if (write) {
                    trace.array(slot).write(index, bits, reference);
                } else {
                    trace.array(slot).read(index, bits, reference);
                }
            } catch (Throwable cause) {
                refuse(trace, cause);
            }
        }
    }

    private void range(boolean reads, boolean writes, Object subject, int from, int count) {
        for (Trace trace = top; trace != null; trace = trace.outer) {
            try {
                trace.library.useRange(reads, writes, subject, from, count);
            } catch (Throwable cause) {
                refuse(trace, cause);
            }
        }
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
        }
        try {
            Selector selector = Selector.of(id);
            Selector.Target target = selector.target(receiver.getClass());
            if (target.owner != null) {
                return true;
            } else if (target.inPlatform && selector.use != Use.TWIN) {
                use(selector.use, receiver, argument, index);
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
