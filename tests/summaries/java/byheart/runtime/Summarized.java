package byheart.runtime;

import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** A library method with its summary. Operand 0 is the receiver, or null. */
final class Summarized {
    private static final Set<String> CHANGING = Set.of(
            "write", "writeSpan", "fill", "fillSpan", "fillFrom", "append", "add", "add_all", "put", "remove", "scratch", "own",
            "callback", "clear");

    final String name;
    final Executable method;
    final Class<?> returns;

    /** By operand; null where there is no receiver. */
    final Class<?>[] types;

    final Set<String> flags;

    private final List<Clause> clauses = new ArrayList<>();

    /** A line holds a smali reference, flags, and clauses, between tabs. */
    Summarized(String line) throws ReflectiveOperationException {
        String[] columns = line.split("\t", -1);
        name = columns[0];
        flags = Set.of(columns[1].split(" "));
        Class<?> owner = Descriptors.load(name.substring(0, name.indexOf("->")));
        String simple = name.substring(name.indexOf("->") + 2, name.indexOf('('));
        Class<?>[] parameters = Descriptors.loadParameters(name.substring(name.indexOf('(')));
        method = simple.equals("<init>") ? owner.getConstructor(parameters) : owner.getMethod(simple, parameters);
        returns = method instanceof Method ? ((Method) method).getReturnType() : owner;
        types = new Class<?>[1 + parameters.length];
        types[0] = method instanceof Method && !Modifier.isStatic(method.getModifiers()) ? owner : null;
        System.arraycopy(parameters, 0, types, 1, parameters.length);
        for (String text : columns[2].isEmpty() ? new String[0] : columns[2].split(" ")) {
            clauses.add(new Clause(text));
        }
    }

    boolean names(int operand) {
        return clauses.stream().anyMatch(clause -> clause.isAbout(operand));
    }

    boolean mayChange(int operand) {
        return clauses.stream().anyMatch(clause -> clause.isAbout(operand) && CHANGING.contains(clause.word)
                || clause.word.equals("setsField") && clause.numbers[1] == operand);
    }

    /** Does what a twin does before the call. False if the runtime refuses it. */
    boolean report(Recorder recorder, Object[] operands) throws ReflectiveOperationException {
        for (int i = 0; i < clauses.size() && recorder.top != null; i++) {
            clauses.get(i).report(recorder, operands);
        }
        return recorder.top != null;
    }

    /** The result, or a Thrown. */
    Object call(Object[] operands) throws ReflectiveOperationException {
        Object[] arguments = Arrays.copyOfRange(operands, 1, operands.length);
        try {
            return method instanceof Method
                    ? ((Method) method).invoke(operands[0], arguments)
                    : ((Constructor<?>) method).newInstance(arguments);
        } catch (InvocationTargetException thrown) {
            return new Thrown(thrown.getCause());
        }
    }

    record Thrown(Throwable exception) {}

    private final class Clause {
        final String word;
        final int[] numbers;
        final Method hook;

        Clause(String text) {
            String[] parts = text.split("[:,]");
            word = parts[0];
            numbers = Arrays.stream(parts, 1, parts.length).mapToInt(Integer::parseInt).toArray();
            // A forwarder asks the same hook for both words.
            String hookName = word.equals("supplier") ? "callback" : word;
            hook = isAbout(0) && clauses.isEmpty() ? null : Arrays.stream(Recorder.class.getMethods())
                    .filter(found -> found.getName().equals(hookName) && found.getParameterCount() == numbers.length)
                    .filter(found -> numbers.length != 1 || types[numbers[0]].isPrimitive()
                            || !found.getParameterTypes()[0].isPrimitive())
                    .findFirst()
                    .orElseThrow();
        }

        boolean isAbout(int operand) {
            return numbers.length > 0 && numbers[0] == operand;
        }

        void report(Recorder recorder, Object[] operands) throws ReflectiveOperationException {
            Object[] named = Arrays.stream(numbers).mapToObj(number -> operands[number]).toArray();
            if (word.equals("callback") && named[0] instanceof Probes.Order) {
                recorder.refuse("a probe has no twin for a forwarder to call");
            } else if (hook != null) {
                hook.invoke(recorder, word.equals("sequential") ? new Object[] {(Boolean) named[0] ? 1 : 0} : named);
            } else {
                use(recorder, named);
            }
        }

        private void use(Recorder recorder, Object[] named) {
            Use use = Use.valueOf(word.toUpperCase(Locale.US));
            Object extra = named.length > 1 ? named[1] : null;
            boolean isIndex = named.length > 1 && types[numbers[1]] == int.class;
            try {
                recorder.top.library.use(use, named[0], isIndex ? null : extra, isIndex ? (Integer) extra : 0);
            } catch (Exception cause) {
                recorder.refuseAll(cause);
            }
        }
    }
}
