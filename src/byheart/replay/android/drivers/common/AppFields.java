package org.byheart.replay;

import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The fields that are compared: the original app's, so none that byheart added, and the platform's public ones. */
final class AppFields {
    private final Map<String, List<String>> declared = new TreeMap<>();
    private final Map<Class<?>, List<Field>> instanceFields = new HashMap<>();
    private final Map<String, List<Field>> staticFields = new HashMap<>();

    /** Each line of the file is a class of the original, then its fields. */
    AppFields(Path file) throws IOException {
        for (String line : Files.readAllLines(file)) {
            List<String> words = Arrays.asList(line.split("\t"));
            declared.put(words.get(0), words.subList(1, words.size()));
        }
    }

    boolean isApp(Class<?> type) {
        return type.getClassLoader() == AppFields.class.getClassLoader() && declared.containsKey(type.getName());
    }

    List<Field> ofInstance(Class<?> type) {
        return instanceFields.computeIfAbsent(type, unused -> {
            List<Field> fields = new ArrayList<>();
            for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
                fields.addAll(own(owner, false));
            }
            return fields;
        });
    }

    /** The static fields of the classes that the program has initialized so far. */
    List<Field> statics() throws ReflectiveOperationException {
        List<Field> fields = new ArrayList<>();
        for (Map.Entry<String, List<String>> entry : declared.entrySet()) {
            String name = entry.getKey();
            if (!entry.getValue().isEmpty() && !staticFields.containsKey(name)) {
                Class<?> type = Jdk.initializedClass(name);
                if (type != null && isApp(type)) {
                    staticFields.put(name, own(type, true));
                }
            }
            fields.addAll(staticFields.getOrDefault(name, List.of()));
        }
        return fields;
    }

    private List<Field> own(Class<?> owner, boolean wantStatic) {
        List<Field> fields = new ArrayList<>();
        try {
            for (Field field : owner.getDeclaredFields()) {
                if (Modifier.isStatic(field.getModifiers()) == wantStatic && isCompared(field) && field.trySetAccessible()) {
                    fields.add(field);
                }
            }
        } catch (NoClassDefFoundError optionalLibrary) {
            // Reflection shows no field of a class if the type of one is absent. That is so in every run.
        }
        fields.sort(Comparator.comparing(Field::getName));
        return fields;
    }

    private boolean isCompared(Field field) {
        Class<?> owner = field.getDeclaringClass();
        if (isApp(owner)) {
            return declared.get(owner.getName()).contains(field.getName());
        }
        // Geometry, layout parameters and pairs keep their state in public fields. The rest is the platform's own.
        String name = owner.getName();
        boolean plainData = name.startsWith("android.graphics.") || name.startsWith("android.util.") || name.endsWith("LayoutParams");
        return plainData && Modifier.isPublic(field.getModifiers()) && !field.getName().matches("m[A-Z].*|_.*|native.*");
    }
}
