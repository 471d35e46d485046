package byheart.runtime;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Makes an operand of any type. An opaque one comes from summarized calls, as it does in a recording. So a
 * summary that lets calls make a new class also brings that class before every summary that it inherits.
 */
final class Operands {
    /** The dice led to a call that threw or was refused. */
    static final Object NONE = new Object();

    private static final int MAX_DEPTH = 3;

    private final List<Summarized> summarized;
    private final Map<Class<?>, List<Samples.Maker>> samples = new HashMap<>();
    private final Map<Class<?>, List<Summarized>> makers = new HashMap<>();
    private final Map<Class<?>, List<Summarized>> methods = new HashMap<>();

    Operands(List<Summarized> summarized) {
        this.summarized = summarized;
    }

    Object make(Class<?> type, Dice dice, boolean nullable) throws ReflectiveOperationException {
        return nullable && !type.isPrimitive() && dice.below(16) == 0 ? null : make(type, dice, 0);
    }

    private Object make(Class<?> type, Dice dice, int depth) throws ReflectiveOperationException {
        if (type.isPrimitive()) {
            return Samples.primitive(type, dice);
        } else if (type.isEnum()) {
            return dice.among(List.of(type.getEnumConstants()));
        } else if (type != Object.class && Kinds.ofPlatformClass(type) == Kind.OBJECT) {
            return Samples.open(type, dice);
        } else if (type == Object.class && dice.below(3) == 0) {
            return dice.among(Samples.KEYS);
        } else if (type == Object.class && dice.below(2) == 0) {
            return make(dice.among(List.of(Probes.Value.class, int[].class, Object[].class, List.class)), dice, depth);
        } else if (type == Object[].class && dice.below(2) == 0) {
            return Samples.elements(dice, false).toArray();
        }
        List<Samples.Maker> plain = samples.computeIfAbsent(type, key ->
                Samples.MAKERS.stream().filter(maker -> key.isAssignableFrom(maker.type())).toList());
        List<Summarized> calls = makers.computeIfAbsent(type, key ->
                summarized.stream().filter(call -> key.isAssignableFrom(call.returns) && mayMakeOpaque(call)).toList());
        if (!calls.isEmpty() && depth < MAX_DEPTH && (plain.isEmpty() || dice.below(3) < (plain.size() > 1 ? 1 : 2))) {
            return makeOpaque(dice.among(calls), dice, depth);
        }
        return plain.isEmpty() ? NONE : dice.among(plain).make().apply(dice);
    }

    private static boolean mayMakeOpaque(Summarized call) {
        return !call.returns.isPrimitive() && Shape.ofClass(call.returns).kind == Kind.OPAQUE && call.returns != call.types[0];
    }

    private Object makeOpaque(Summarized maker, Dice dice, int depth) throws ReflectiveOperationException {
        Object made = call(maker, null, dice, depth);
        if (made == null || made == NONE || Shape.of(made).kind != Kind.OPAQUE) {
            return NONE;
        }
        // A few calls take it out of its first state.
        List<Summarized> own = methods.computeIfAbsent(made.getClass(), key -> summarized.stream()
                .filter(call -> call.types[0] != null && call.types[0].isAssignableFrom(key) && call.mayChange(0))
                .toList());
        for (int left = own.isEmpty() ? 0 : dice.below(4); left > 0; left--) {
            call(dice.among(own), made, dice, MAX_DEPTH);
        }
        return made;
    }

    private Object call(Summarized call, Object receiver, Dice dice, int depth) throws ReflectiveOperationException {
        Object[] operands = new Object[call.types.length];
        operands[0] = receiver;
        for (int i = receiver == null && call.types[0] != null ? 0 : 1; i < operands.length; i++) {
            if ((operands[i] = make(call.types[i], dice, depth + 1)) == NONE) {
                return NONE;
            }
        }
        Object result = call.report(Trial.recorder(new Walk()), operands) ? call.call(operands) : NONE;
        return result instanceof Summarized.Thrown ? NONE : result;
    }
}
