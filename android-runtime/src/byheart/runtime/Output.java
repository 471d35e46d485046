package byheart.runtime;

import java.io.ByteArrayOutputStream;
import java.io.FileOutputStream;
import java.io.FilterOutputStream;
import java.io.PrintStream;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;

/** A platform call that gives the app nothing back, such as logging or drawing. A hit makes it again. */
final class Output {
    private static final Output[] BY_ID = new Output[Records.count(Records.OUTPUT)];

    final int id;
    final Method method;

    /** The type of each operand, the receiver first. */
    private final Class<?>[] types;

    private Output(int id) throws Exception {
        String[] columns = Records.columns(Records.OUTPUT, id);
        Class<?> owner = Descriptors.load(columns[0]);
        Class<?>[] parameters = Descriptors.loadParameters(columns[2]);
        this.id = id;
        method = owner.getMethod(columns[1], parameters);
        int receivers = Modifier.isStatic(method.getModifiers()) ? 0 : 1;
        types = new Class<?>[receivers + parameters.length];
        System.arraycopy(parameters, 0, types, receivers, parameters.length);
        if (receivers > 0) {
            types[0] = owner;
        }
    }

    static Output of(int id) throws Exception {
        if (BY_ID[id] == null) {
            BY_ID[id] = new Output(id);
        }
        return BY_ID[id];
    }

    /** Notes the call in a trace. `operands` holds an Integer for each kind of small integer. */
    void record(Trace trace, Object[] operands) throws Exception {
        Object[] call = new Object[1 + types.length];
        call[0] = this;
        for (int i = 0; i < types.length; i++) {
            Object operand = operands[i];
            if (types[i] == boolean.class) {
                operand = (Integer) operand != 0;
            } else if (types[i] == char.class) {
                operand = (char) ((Integer) operand).intValue();
            } else if (operand == null ? !types[i].isAssignableFrom(String.class) : !types[i].isPrimitive()) {
                requireReplayable(trace, operand, types[i]);
            }
            call[1 + i] = operand;
        }
        trace.plain = false;
        trace.countEffect();
        trace.outputs.add(call);
    }

    void call(Object[] operands) throws Exception {
        if (Modifier.isStatic(method.getModifiers())) {
            method.invoke(null, operands);
        } else {
            method.invoke(operands[0], (Object[]) Elements.copy(operands, 1, operands.length - 1));
        }
    }

    /** A hit's output call has thrown. The call is run after all, so that its own handlers see that. */
    static final class Failed extends Exception {
        private static final long serialVersionUID = 1;

        /** How many output calls came before it. */
        final int made;

        Failed(int made) {
            this.made = made;
        }
    }

    /** An operand must be a value, or a platform object that no recording looks into or changes unseen. */
    private static void requireReplayable(Trace trace, Object operand, Class<?> type) throws Exception {
        if (operand == null) {
            throw new Refusal("passes null to the platform");
        }
        Shape shape = Shape.of(operand);
        if (operand instanceof PrintStream) {
            requirePlatformSink(operand);
        } else if (shape.kind != Kind.VALUE) {
            boolean inert = shape.kind == Kind.CONSTANT || shape.kind == Kind.OPAQUE && trace.slotOf(operand) != null;
            if (!shape.platform || !inert || type.isAssignableFrom(String.class)) {
                throw Refusal.of("passes to the platform a", operand);
            }
        }
    }

    /** A stream of the app's own could look at the heap, and see the writes in another order. */
    private static void requirePlatformSink(Object stream) throws Exception {
        Object sink = stream;
        while (Shape.of(sink).platform) {
            if (sink instanceof FileOutputStream || sink instanceof ByteArrayOutputStream
                    || sink.getClass().getName().equals("com.android.internal.os.AndroidPrintStream")) {
                return;
            }
            if (!(sink instanceof FilterOutputStream)) {
                break;
            }
            sink = Internals.WRAPPED_STREAM.get(sink);
        }
        throw Refusal.of("prints to a", sink);
    }
}
