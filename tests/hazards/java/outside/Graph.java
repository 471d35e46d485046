package outside;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** Objects as text that differs whenever their values, classes, sharing or stack traces do. */
public final class Graph {
    private static final ClassValue<List<Field>> FIELDS = new ClassValue<>() {
        @Override
        protected List<Field> computeValue(Class<?> type) {
            List<Field> fields = new ArrayList<>();
            for (Class<?> owner = type; owner.getClassLoader() != null; owner = owner.getSuperclass()) {
                for (Field field : owner.getDeclaredFields()) {
                    if (!Modifier.isStatic(field.getModifiers())) {
                        field.setAccessible(true);
                        fields.add(field);
                    }
                }
            }
            fields.sort(Comparator.comparing(Field::getName));
            return fields;
        }
    };

    private final Map<Object, Integer> numbers = new IdentityHashMap<>();
    private final StringBuilder text = new StringBuilder();

    private Graph() {}

    public static String of(Object... roots) {
        Graph graph = new Graph();
        for (Object root : roots) {
            graph.add(root);
        }
        return graph.text.toString();
    }

    private void add(Object object) {
        if (object == null) {
            text.append("null ");
        } else if (numbers.putIfAbsent(object, numbers.size()) != null) {
            text.append('@').append(numbers.get(object)).append(' ');
        } else if (object instanceof String) {
            boolean literal = new String((String) object).intern() == object;
            text.append(literal ? "\"" : "new \"").append(object).append("\" ");
        } else {
            String name = object.getClass().getName();
            text.append(name, name.lastIndexOf('.') + 1, name.length()).append("( ");
            addContents(object);
            for (Field field : FIELDS.get(object.getClass())) {
                addField(object, field);
            }
            text.append(") ");
        }
    }

    private void addContents(Object object) {
        if (object instanceof Object[]) {
            for (Object element : (Object[]) object) {
                add(element);
            }
        } else if (object.getClass().isArray()) {
            for (int i = 0; i < Array.getLength(object); i++) {
                addPrimitive(Array.get(object, i));
            }
        } else if (object instanceof Throwable) {
            addThrowable((Throwable) object);
        } else if (object.getClass().getClassLoader() != null) {
            text.append(object instanceof Enum ? ((Enum<?>) object).name() + " " : "");
        } else if (object instanceof Collection) {
            ((Collection<?>) object).forEach(this::add);
        } else if (object instanceof Map) {
            ((Map<?, ?>) object).forEach((key, value) -> {
                add(key);
                add(value);
            });
        } else if (object instanceof Pattern) {
            text.append(object).append(' ').append(((Pattern) object).flags()).append(' ');
        } else if (object.getClass() != Object.class) {
            addPrimitive(object);
        }
    }

    /** The JVM words its own messages after the translator's local variables, so those are left out. */
    private void addThrowable(Throwable thrown) {
        text.append(thrown instanceof NullPointerException ? "" : thrown.getMessage());
        for (StackTraceElement frame : thrown.getStackTrace()) {
            if (frame.getClassName().startsWith("outside.") || frame.getClassName().contains(".reflect.")) {
                break;
            }
            text.append(" at ").append(frame.getClassName()).append('.').append(frame.getMethodName());
        }
        text.append(' ');
        add(thrown.getCause());
        for (Throwable suppressed : thrown.getSuppressed()) {
            add(suppressed);
        }
    }

    private void addField(Object owner, Field field) {
        text.append(field.getName()).append('=');
        try {
            if (field.getType().isPrimitive()) {
                addPrimitive(field.get(owner));
            } else {
                add(field.get(owner));
            }
        } catch (IllegalAccessException impossible) {
            throw new AssertionError(impossible);
        }
    }

    private void addPrimitive(Object value) {
        text.append(value instanceof Character ? (int) (Character) value : value).append(' ');
    }
}
