package byheart.runtime;

import java.lang.reflect.Array;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;

/** Names reads and slots for people, as access paths such as {@code arg0.items[3].name}. */
final class Paths {
    private static final int MAX_TEXT = 60;
    private static final int MAX_STEPS = 32;

    private final Function function;
    private final List<Node> bindings = new ArrayList<Node>();

    Paths(Function function, Node[] reads) {
        this.function = function;
        for (Node read : reads) {
            if (read.tag >= Node.CLASS) {
                bindings.add(read);
            }
        }
    }

    static String label(Node edge) {
        switch (edge.tag) {
            case Node.BITS:
                Object operand = edge.step.operand;
                return bits(operand instanceof FieldSite ? ((FieldSite) operand).letter : 'J', edge.bits);
            case Node.ALIAS:
                return "same as slot " + edge.bits;
            case Node.CLASS:
                return "a " + ((Class<?>) edge.seen).getName();
            default:
                return text(edge.seen);
        }
    }

    static String result(Function function, Entry entry) {
        char letter = function.resultLetter();
        if (letter != 'L') {
            return letter == 'V' ? "void" : bits(letter, entry.resultBits);
        } else if (entry.result >= Entry.NULL) {
            return entry.result == Entry.NULL ? "null" : "slot " + entry.result;
        }
        Creation creation = entry.creations[Entry.handleOfCreation(entry.result)];
        return creation.form <= Creation.VALUE ? text(creation.data) : "a new " + creation.type.getName();
    }

    static String bits(char letter, long bits) {
        switch (letter) {
            case 'Z':
                return String.valueOf(bits != 0);
            case 'F':
                return String.valueOf(Float.intBitsToFloat((int) bits));
            case 'D':
                return String.valueOf(Double.longBitsToDouble(bits));
            default:
                return String.valueOf(bits);
        }
    }

    /** A value or a constant, cut short. No method of the app's is called. */
    static String text(Object value) {
        String text = fullText(value);
        return text.length() > MAX_TEXT ? text.substring(0, MAX_TEXT) + "..." : text;
    }

    static String fullText(Object value) {
        if (value instanceof String) {
            return '"' + (String) value + '"';
        } else if (value instanceof Enum) {
            return ((Enum<?>) value).name();
        } else if (value != null && value.getClass().isArray()) {
            return Array.getLength(value) + " elements";
        }
        return value instanceof java.util.EnumSet ? "a set of " + Containers.size(value) : String.valueOf(value);
    }

    /** The way by which a slot was first reached. */
    String slot(int number) {
        return of(bindings.get(number).step);
    }

    boolean holdsValue(int slot) {
        return bindings.get(slot).tag != Node.CLASS;
    }

    String of(Step step) {
        StringBuilder path = new StringBuilder();
        Step at = step;
        for (int steps = 0; at.slot >= 0; at = bindings.get(at.slot).step) {
            // Naming every link of a long chain in full would take quadratic time.
            if (++steps > MAX_STEPS) {
                return "(slot " + at.slot + ")" + suffix(at) + path;
            }
            path.insert(0, suffix(at));
        }
        return path.insert(0, root(at)).toString();
    }

    String field(int slot, FieldSite site) {
        return of(new Step(Step.REFERENCE_FIELD, slot, 0, site));
    }

    private String root(Step step) {
        switch (step.op) {
            case Step.PRIMITIVE_ARGUMENT:
            case Step.REFERENCE_ARGUMENT:
                char mark = step.op == Step.PRIMITIVE_ARGUMENT ? 'P' : 'R';
                int position = -1;
                for (int i = 0; i <= step.index; i++) {
                    position = function.arguments().indexOf(mark, position + 1);
                }
                return "arg" + position;
            case Step.CONSTANT:
                if (step.operand instanceof Class) {
                    return Descriptors.of((Class<?>) step.operand);
                }
                return Descriptors.of(((Enum<?>) step.operand).getDeclaringClass()) + "->" + text(step.operand);
            case Step.LOCALE:
            case Step.FORMAT_LOCALE:
                return "(the default locale)";
            default:
                return suffix(step);
        }
    }

    private static String suffix(Step step) {
        switch (step.op) {
            case Step.PRIMITIVE_FIELD:
            case Step.REFERENCE_FIELD:
                java.lang.reflect.Field field = ((FieldSite) step.operand).field;
                boolean isStatic = Modifier.isStatic(field.getModifiers());
                return (isStatic ? Descriptors.of(field.getDeclaringClass()) + "->" : ".") + field.getName();
            case Step.PRIMITIVE_ELEMENT:
            case Step.REFERENCE_ELEMENT:
            case Step.LIST_ELEMENT:
            case Step.ITEM:
                return "[" + step.index + "]";
            case Step.CHUNK:
                return "[" + step.index + "..]";
            case Step.LENGTH:
                return ".length";
            case Step.CONTENTS:
            case Step.SIZE:
                return "[size]";
            case Step.MAP_VALUE:
            case Step.HAS_KEY:
            case Step.TOUCHED_VALUE:
            case Step.CANDIDATES:
                return "[key]";
            case Step.LOCK:
                return "[lock]";
            default:
                return "[contents]";
        }
    }
}
