package byheart.runtime;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Type;
import java.util.Arrays;

/** Hides what the rewriter added. The app's calls that list a class's members come here instead. */
public final class Reflection {
    private Reflection() {}

    public static Method[] getMethods(Class<?> type) {
        return withoutAdded(type.getMethods());
    }

    public static Method[] getDeclaredMethods(Class<?> type) {
        return withoutAdded(type.getDeclaredMethods());
    }

    public static Constructor<?>[] getConstructors(Class<?> type) {
        return withoutAdded(type.getConstructors());
    }

    public static Constructor<?>[] getDeclaredConstructors(Class<?> type) {
        return withoutAdded(type.getDeclaredConstructors());
    }

    public static Field[] getDeclaredFields(Class<?> type) {
        return withoutAdded(type.getDeclaredFields());
    }

    public static Class<?>[] getInterfaces(Class<?> type) {
        return withoutAdded(type.getInterfaces());
    }

    public static Type[] getGenericInterfaces(Class<?> type) {
        return withoutAdded(type.getGenericInterfaces());
    }

    private static <T> T[] withoutAdded(T[] listed) {
        int kept = 0;
        for (T item : listed) {
            if (!wasAdded(item)) {
                listed[kept++] = item;
            }
        }
        return kept == listed.length ? listed : Arrays.copyOf(listed, kept);
    }

    private static boolean wasAdded(Object item) {
        if (item instanceof Class) {
            return ((Class<?>) item).getName().startsWith("byheart.runtime.");
        } else if (!(item instanceof Member) || !((Member) item).isSynthetic()) {
            return false;
        } else if (item instanceof Field) {
            return ((Field) item).getName().equals("serialVersionUID");
        }
        try {
            Class<?>[] parameters = item instanceof Method
                    ? ((Method) item).getParameterTypes()
                    : ((Constructor<?>) item).getParameterTypes();
            return parameters.length > 0 && parameters[parameters.length - 1] == Recorder.class;
        } catch (LinkageError namesMissingClass) {
            // Android lists such a method, but the app could not have called it.
            return true;
        }
    }
}
