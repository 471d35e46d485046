package org.byheart.replay;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.StringJoiner;

/**
 * The reachable heap as access paths and values. An object is described at the first path that reaches it, and any
 * later path names that one, so two heaps have the same description if they have the same values, sharing and cycles.
 */
final class HeapGraph {
    private static final int LONGEST_PATH = 240;
    private static final int ELEMENTS_IN_A_LINE = 16;
    private static final int SORTING_DEPTH = 3;

    private final AppFields fields;
    private final Map<String, String> values = new LinkedHashMap<>();
    private final Map<Object, String> firstPath = new IdentityHashMap<>();
    private final ArrayDeque<Object> pending = new ArrayDeque<>();

    HeapGraph(AppFields fields) {
        this.fields = fields;
    }

    Map<String, String> values() {
        return values;
    }

    /** Default values are left out, so that it makes no difference whether a class without any was initialized. */
    void addStatics() throws ReflectiveOperationException {
        for (Field field : fields.statics()) {
            Object value = field.get(null);
            Object unset = Array.get(Array.newInstance(field.getType(), 1), 0);
            if (!Objects.equals(unset, value)) {
                addRoot(field.getDeclaringClass().getName() + "." + field.getName(), value);
            }
        }
    }

    void addRoot(String name, Object root) throws ReflectiveOperationException {
        reach(name, root);
        while (!pending.isEmpty()) {
            Object object = pending.remove();
            for (Map.Entry<String, Object> part : parts(object, SORTING_DEPTH).entrySet()) {
                reach(shortened(firstPath.get(object) + part.getKey()), part.getValue());
            }
        }
    }

    private void reach(String path, Object value) throws ReflectiveOperationException {
        String text = JdkValues.plain(value);
        if (text == null) {
            String first = firstPath.putIfAbsent(value, path);
            if (first == null) {
                pending.add(value);
            }
            text = first == null ? headline(value) : "the same object as " + first;
        }
        values.put(path, text);
    }

    private static String headline(Object object) throws ReflectiveOperationException {
        return (JdkValues.name(object.getClass()) + " " + JdkValues.state(object)).trim();
    }

    /** What an object holds, by the step that leads to each part. */
    private Map<String, Object> parts(Object object, int sortingDepth) throws ReflectiveOperationException {
        Map<String, Object> parts = new LinkedHashMap<>();
        if (object instanceof Object[]) {
            for (Object element : (Object[]) object) {
                parts.put("[" + parts.size() + "]", element);
            }
        } else if (object.getClass().isArray()) {
            addPrimitives(object, parts);
        }
        for (Field field : fields.ofInstance(object.getClass())) {
            String step = "." + field.getName();
            parts.put(parts.containsKey(step) ? step + " of " + field.getDeclaringClass().getName() : step, field.get(object));
        }
        List<Object> contents = JdkValues.contents(object);
        if (contents != null) {
            parts.put(".size()", contents.size());
            int index = 0;
            for (Object item : inSteadyOrder(object, contents, sortingDepth)) {
                String step = "[" + index++ + "]";
                if (item instanceof JdkValues.Entry) {
                    parts.put(step + ".key", ((JdkValues.Entry) item).key);
                    parts.put(step + ".value", ((JdkValues.Entry) item).value);
                } else {
                    parts.put(step, item);
                }
            }
        }
        return parts;
    }

    private static void addPrimitives(Object array, Map<String, Object> parts) {
        int length = Array.getLength(array);
        for (int start = 0; start < length; start += ELEMENTS_IN_A_LINE) {
            int end = Math.min(length, start + ELEMENTS_IN_A_LINE);
            StringJoiner line = new StringJoiner(" ");
            for (int i = start; i < end; i++) {
                line.add(JdkValues.plain(Array.get(array, i)));
            }
            parts.put("[" + start + ".." + (end - 1) + "]", line.toString());
        }
    }

    /** A hash table whose keys may hash by identity has no order of its own, and is sorted by what it holds. */
    private List<Object> inSteadyOrder(Object container, List<Object> contents, int depth) throws ReflectiveOperationException {
        boolean hashed = (container instanceof Map || container instanceof Set)
                && !(container instanceof LinkedHashMap || container instanceof LinkedHashSet)
                && !(container instanceof SortedMap || container instanceof SortedSet);
        if (!hashed || !(container instanceof IdentityHashMap) && contents.stream().allMatch(HeapGraph::hashesByValue)) {
            return contents;
        }
        Map<Object, String> sketches = new IdentityHashMap<>();
        for (Object item : contents) {
            sketches.put(item, sketch(item, depth));
        }
        List<Object> sorted = new ArrayList<>(contents);
        sorted.sort(Comparator.comparing(sketches::get));
        return sorted;
    }

    private static boolean hashesByValue(Object item) {
        Object key = item instanceof JdkValues.Entry ? ((JdkValues.Entry) item).key : item;
        return JdkValues.plain(key) != null && !(key instanceof Class);
    }

    private String sketch(Object value, int depth) throws ReflectiveOperationException {
        if (value instanceof JdkValues.Entry) {
            return sketch(((JdkValues.Entry) value).key, depth) + "=" + sketch(((JdkValues.Entry) value).value, depth);
        }
        String plain = JdkValues.plain(value);
        if (plain != null) {
            return plain;
        }
        StringBuilder sketch = new StringBuilder(headline(value));
        if (depth > 0) {
            for (Object part : parts(value, depth - 1).values()) {
                sketch.append(' ').append(sketch(part, depth - 1).hashCode());
            }
        }
        return sketch.toString();
    }

    /** Keeps the paths along a linked list short, and still distinct. */
    private static String shortened(String path) {
        if (path.length() <= LONGEST_PATH) {
            return path;
        }
        long hash = 0;
        for (int i = 0; i < path.length(); i++) {
            hash = hash * 1_000_003 + path.charAt(i);
        }
        return path.substring(0, 80) + "...(" + Long.toHexString(hash) + ")..." + path.substring(path.length() - 80);
    }
}
