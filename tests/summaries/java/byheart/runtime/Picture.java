package byheart.runtime;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** The contents of an object as text, the same for every copy of it. */
final class Picture {
    private static final int MAX_DEPTH = 6;

    /** These differ between copies, and no method shows them. */
    private static final Set<String> INCIDENTAL = Set.of("modCount", "expectedModCount", "threadLocalHashCode", "lock");

    private static final Map<Class<?>, List<Field>> FIELDS = new HashMap<>();

    /** Objects to name instead of describing them. */
    private final Map<Object, String> names;

    Picture(Map<Object, String> names) {
        this.names = names;
    }

    String of(Object object) throws Exception {
        return of(object, 0);
    }

    private String of(Object object, int depth) throws Exception {
        if (object == null || depth > MAX_DEPTH) {
            return "null";
        } else if (object instanceof Summarized.Thrown thrown) {
            return "throws " + of(thrown.exception(), depth);
        }
        Shape shape = Shape.of(object);
        String name = shape.kind == Kind.VALUE ? null : names.get(object);
        return name != null ? name : shape.type.getName() + "(" + contents(object, shape, depth + 1) + ")";
    }

    private Object contents(Object object, Shape shape, int depth) throws Exception {
        List<String> parts = new ArrayList<>();
        if (object instanceof Forwarded.Bean bean) {
            return of(bean.held, depth);
        } else if (object instanceof IdentityHashMap<?, ?> unordered) {
            for (Map.Entry<?, ?> entry : unordered.entrySet()) {
                parts.add(of(entry.getKey(), depth) + "=" + of(entry.getValue(), depth));
            }
            return parts.stream().sorted().toList();
        } else if (!shape.platform) {
            return object instanceof Probes.Value value ? value.id() : "";
        } else if (object instanceof Pattern pattern) {
            return pattern + "/" + pattern.flags();
        } else if (object instanceof Throwable exception) {
            return exception.getMessage() + ", " + of(exception.getCause(), depth);
        }
        switch (shape.kind) {
            case VALUE, CONSTANT, BUILDER, BITS:
                return object;
            case THREAD_LOCAL:
                return of(((ThreadLocal<?>) object).get(), depth);
            case REFERENCE:
                return of(Containers.inner(object), depth);
            case ARRAY:
                for (int i = 0; i < Math.min(Array.getLength(object), 40); i++) {
                    Object element = Array.get(object, i);
                    parts.add(object instanceof Object[] ? of(element, depth) : element.toString());
                }
                return Array.getLength(object) + " " + parts;
            case OBJECT, OPAQUE:
                for (Field field : fields(shape.type)) {
                    parts.add(field.getName() + "=" + of(field.get(object), depth));
                }
                return parts;
            default:
        }
        if (object instanceof Map<?, ?> map) {
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                parts.add(of(entry.getKey(), depth) + "=" + of(entry.getValue(), depth));
            }
        } else {
            for (Object element : (Collection<?>) object) {
                parts.add(of(element, depth));
            }
        }
        if (shape.type == HashMap.class || shape.type == HashSet.class || shape.kind == Kind.CONCURRENT_MAP) {
            Collections.sort(parts);
        }
        return parts;
    }

    static List<Field> fields(Class<?> type) {
        return FIELDS.computeIfAbsent(type, key -> {
            List<Field> fields = new ArrayList<>();
            for (Class<?> owner = key; owner != null; owner = owner.getSuperclass()) {
                for (Field field : owner.getDeclaredFields()) {
                    if (!Modifier.isStatic(field.getModifiers()) && !INCIDENTAL.contains(field.getName())) {
                        field.setAccessible(true);
                        fields.add(field);
                    }
                }
            }
            return fields;
        });
    }
}
