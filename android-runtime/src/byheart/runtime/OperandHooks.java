package byheart.runtime;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;

/** What twins call before a library call, for each operand that its summary names. The words are those of Use. */
public abstract class OperandHooks extends ArrayHooks {
    final Thread thread = Thread.currentThread();

    /** The first so many output calls were made by a hit that then failed. */
    int outputsMade;

    private final List<Object> operands = new ArrayList<Object>();
    private boolean constructsTwin;

    OperandHooks(Function function) {
        super(function);
    }

    public final void read(Object operand) {
        if (!(operand instanceof String)) {
            use(Use.READ, operand, null, 0);
        }
    }

    public final void write(Object operand) {
        use(Use.EDIT, operand, null, 0);
    }

    public final void fill(Object operand) {
        use(Use.FILL, operand, null, 0);
    }

    public final void key(Object operand) {
        if (!(operand instanceof String)) {
            use(Use.KEY, operand, null, 0);
        }
    }

    public final void keys(Object operand) {
        use(Use.KEYS, operand, null, 0);
    }

    public final void value(Object operand) {
        use(Use.VALUE, operand, null, 0);
    }

    public final void values(Object operand) {
        use(Use.VALUES, operand, null, 0);
    }

    public final void fields(Object operand) {
        use(Use.FIELDS, operand, null, 0);
    }

    public final void scratch(Object operand) {
        use(Use.SCRATCH, operand, null, 0);
    }

    public final void own(Object operand) {
        use(Use.OWN, operand, null, 0);
    }

    public final void read(Object array, int from, int count) {
        range(true, false, array, from, count);
    }

    public final void write(Object array, int from, int count) {
        range(true, true, array, from, count);
    }

    public final void fill(Object array, int from, int count) {
        range(false, true, array, from, count);
    }

    public final void readSpan(Object array, int from, int to) {
        range(true, false, array, from, to - from);
    }

    public final void writeSpan(Object array, int from, int to) {
        range(true, true, array, from, to - from);
    }

    public final void fillSpan(Object array, int from, int to) {
        range(false, true, array, from, to - from);
    }

    /** As getChars does: fills from `at` with as many elements as lie between `begin` and `end`. */
    public final void fillFrom(Object array, int at, int begin, int end) {
        range(false, true, array, at, end - begin);
    }

    /** A binary search for a string reads only the elements that it meets, and this meets the same. */
    public final void search(Object sorted, Object key) {
        Object[] array = (Object[]) sorted;
        if (array == null || top == null) {
            return;
        }
        length(array);
        for (int low = 0, high = array.length - 1, order = 1; low <= high && order != 0; ) {
            int middle = low + high >>> 1;
            Object element = array[middle];
            if (!(element instanceof String && key instanceof String)) {
                keys(array);
                return;
            }
            range(true, false, array, middle, 1);
            order = ((String) element).compareTo((String) key);
            low = order < 0 ? middle + 1 : low;
            high = order < 0 ? high : middle - 1;
        }
    }

    /** Gives back what to pass in place of an object whose toString the library will call. */
    public final Object text(Object operand) {
        if (operand instanceof Callbacks.ToString && hasTwin(Selector.TO_STRING, operand)) {
            return Callbacks.text((Callbacks.ToString) operand, recorder());
        }
        use(Use.VALUE, operand, null, 0);
        return operand;
    }

    /** Gives back what to pass in place of the comparator that will sort `elements`. */
    public final Comparator<?> order(Comparator<?> comparator, Object elements) {
        if (comparator instanceof Callbacks.Compare && hasTwin(Selector.COMPARE, comparator)) {
            return Callbacks.order((Callbacks.Compare) comparator, recorder());
        }
        if (comparator != null && !Shape.of(comparator).platform) {
            refuseAll(Refusal.of("lets library code call back into", comparator));
        }
        use(Use.VALUE, comparator, null, 0);
        use(Use.KEYS, elements, null, 0);
        return comparator;
    }

    /** Gives back what to ask a hash table for in place of `key`. */
    public final Object standIn(Object key) {
        Object table = top == null ? null : top.library.standingIn;
        try {
            return table == null ? key : Keys.standIn(recorder(), table, key);
        } catch (Throwable cause) {
            refuseAll(cause);
            return key;
        }
    }

    /** Whether library code must be given a stand-in for this function or iterator, to call its twins. */
    public final boolean callback(Object operand) {
        if (operand == null || top == null) {
            return false;
        }
        try {
            if (Shape.of(operand).platform) {
                use(Use.SCRATCH, operand, null, 0);
                return false;
            } else if (operand instanceof Iterator
                    && !Selector.FOR_EACH_REMAINING.target(operand.getClass()).inPlatform) {
                throw Refusal.of("lets library code call back into", operand);
            }
            return true;
        } catch (Throwable cause) {
            refuseAll(cause);
            return false;
        }
    }

    /** A supplier has given library code a collection to add to. */
    public final void supplied(Object collection) {
        if (Thread.currentThread() == thread && top != null && collection != null) {
            if (!(collection instanceof List) || !Selector.ADD.target(collection.getClass()).inPlatform) {
                refuseAll(Refusal.of("collects a stream into a", collection));
            }
            use(Use.OWN, collection, null, 0);
            use(Use.ADD, collection, null, 0);
        }
    }

    public final void sequential(int parallel) {
        if (parallel != 0) {
            refuse("uses a parallel stream");
        }
    }

    public final void getsField(Object field, Object object) {
        reflect(field, object, false);
    }

    public final void setsField(Object field, Object object) {
        reflect(field, object, true);
    }

    /** Gives back the constructor to call. constructorArguments follows, and gives what to call it with. */
    public final Constructor<?> constructs(Constructor<?> constructor, Object arguments) {
        constructsTwin = false;
        try {
            if (top != null && constructor != null) {
                Constructor<?> twin = Reflective.twin(constructor, (Object[]) arguments);
                if (arguments != null) {
                    length(arguments);
                }
                initializes(twin.getDeclaringClass());
                constructsTwin = true;
                return twin;
            }
        } catch (Throwable cause) {
            refuseAll(cause);
        }
        return constructor;
    }

    public final Object[] constructorArguments(Object[] arguments) {
        return constructsTwin ? new Object[] {this} : arguments;
    }

    /** Dates depend on the default time zone, and upper case on the default locale if the call names none. */
    public final void format(Object operand) {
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

    public final void locale() {
        environment(Step.LOCALE);
    }

    public final void formatLocale() {
        environment(Step.FORMAT_LOCALE);
    }

    public final void sized() {
        for (Trace trace = top; trace != null; trace = trace.outer) {
            trace.library.sizedTables = true;
            trace.plain = false;
        }
    }

    // Output calls: each operand, givesOutput, the call if that says so, and then output.

    public final void operand(int value) {
        operands.add(value);
    }

    public final void operand(long value) {
        operands.add(value);
    }

    public final void operand(float value) {
        operands.add(value);
    }

    public final void operand(double value) {
        operands.add(value);
    }

    public final void operand(Object value) {
        operands.add(value);
    }

    public final boolean givesOutput() {
        return --outputsMade < 0;
    }

    /** No read explains the failure of an output call, so no entry may rest on one. */
    final void refuseIfOutputFailed() {
        if (!operands.isEmpty()) {
            operands.clear();
            refuseAll(Refusal.once("catches the failure of an output call"));
        }
    }

    public final void output(int id) {
        for (Trace trace = top; trace != null; trace = trace.outer) {
            try {
                Output.of(id).record(trace, operands.toArray());
            } catch (Throwable cause) {
                refuse(trace, cause);
            }
        }
        operands.clear();
    }

    /** The next instruction initializes this class, unless something has already. */
    public final void initializes(Object named) {
        // The library is about to hand out constants, perhaps of an enum that the rewriter never saw.
        sealed &= named == null || !((Class<?>) named).isEnum();
        noteInitialized((Class<?>) named);
    }

    final void noteInitialized(Class<?> named) {
        Trace trace = named == null ? null : top;
        while (trace != null && trace.initialized.add(named)) {
            trace = trace.outer;
        }
    }

    public final void refuse(String reason) {
        if (top != null) {
            refuseAll(new Refusal(reason));
        }
    }

    final void use(Use use, Object subject, Object argument, int index) {
        for (Trace trace = top; trace != null; trace = trace.outer) {
            try {
                trace.library.awaited = Library.NOTHING;
                trace.library.standingIn = null;
                trace.library.use(use, subject, argument, index);
            } catch (Throwable cause) {
                refuse(trace, cause);
            }
        }
    }

    private void reflect(Object field, Object object, boolean write) {
        for (Trace trace = field == null ? null : top; trace != null; trace = trace.outer) {
            try {
                if (write) {
                    Reflective.set(trace, (Field) field, object);
                } else {
                    Reflective.get(trace, (Field) field, object);
                }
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

    private boolean hasTwin(Selector selector, Object receiver) {
        return top != null && selector.target(receiver.getClass()).owner != null;
    }

    private Recorder recorder() {
        return (Recorder) this;
    }
}
