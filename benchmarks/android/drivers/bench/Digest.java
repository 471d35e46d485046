package bench;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A running hash of every value in the results, which are trees. */
final class Digest {
    private final Map<Class<?>, List<Field>> fields = new HashMap<>();
    private long hash;

    long value() {
        return hash;
    }

    void add(Object result) throws IllegalAccessException {
        if (result == null) {
            mix(0);
        } else if (result instanceof List) {
            add(((List<?>) result).toArray());
        } else if (result instanceof int[]) {
            mix(Arrays.hashCode((int[]) result));
        } else if (result instanceof float[]) {
            mix(Arrays.hashCode((float[]) result));
        } else if (result.getClass().isArray()) {
            mix(Array.getLength(result));
            for (int i = 0; i < Array.getLength(result); i++) {
                add(Array.get(result, i));
            }
        } else if (result.getClass().getClassLoader() == null) {
            mix(result.hashCode());
        } else {
            for (Field field : fields.computeIfAbsent(result.getClass(), Digest::instanceFields)) {
                add(field.get(result));
            }
        }
    }

    private void mix(int value) {
        hash = Long.rotateLeft(hash + value + 1, 23) * 0x9E3779B97F4A7C15L;
    }

    private static List<Field> instanceFields(Class<?> type) {
        List<Field> found = new ArrayList<>();
        for (Field field : type.getDeclaredFields()) {
            if (!Modifier.isStatic(field.getModifiers())) {
                field.setAccessible(true);
                found.add(field);
            }
        }
        found.sort(Comparator.comparing(Field::getName));
        return found;
    }
}
