package byheart.runtime;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;

/** Conversions between classes and DEX type descriptors. */
final class Descriptors {
    private static final String LETTERS = "ZBSCIJFDV";
    private static final Class<?>[] PRIMITIVES = {
        boolean.class, byte.class, short.class, char.class, int.class, long.class, float.class, double.class,
        void.class
    };

    private Descriptors() {}

    /** The first letter of the descriptor, with L for every reference type. */
    static char letter(Class<?> type) {
        if (type.isPrimitive()) {
            for (int i = 0; i < PRIMITIVES.length; i++) {
                if (PRIMITIVES[i] == type) {
                    return LETTERS.charAt(i);
                }
            }
        }
        return 'L';
    }

    static String of(Class<?> type) {
        if (type.isPrimitive()) {
            return String.valueOf(letter(type));
        }
        String name = type.getName().replace('.', '/');
        return type.isArray() ? name : "L" + name + ";";
    }

    static String of(Method method) {
        StringBuilder proto = new StringBuilder("(");
        for (Class<?> parameter : method.getParameterTypes()) {
            proto.append(of(parameter));
        }
        return proto.append(')').append(of(method.getReturnType())).toString();
    }

    static String className(String descriptor) {
        String name = descriptor.charAt(0) == 'L' ? descriptor.substring(1, descriptor.length() - 1) : descriptor;
        return name.replace('/', '.');
    }

    /** Loads a class without initializing it. */
    static Class<?> load(String descriptor) throws ClassNotFoundException {
        if (descriptor.length() == 1) {
            return PRIMITIVES[LETTERS.indexOf(descriptor)];
        }
        return Class.forName(className(descriptor), false, Descriptors.class.getClassLoader());
    }

    /** A class in the rewriter's table. */
    static Class<?> loadListed(int id) throws ClassNotFoundException {
        Class<?> type = Listed.BY_ID[id];
        return type != null ? type : (Listed.BY_ID[id] = load(Records.columns(Records.CLASS, id)[0]));
    }

    static Class<?>[] loadParameters(String proto) throws ClassNotFoundException {
        List<Class<?>> parameters = new ArrayList<Class<?>>();
        for (int start = 1, end; proto.charAt(start) != ')'; start = end + 1) {
            end = start;
            while (proto.charAt(end) == '[') {
                end++;
            }
            end = proto.charAt(end) == 'L' ? proto.indexOf(';', end) : end;
            parameters.add(load(proto.substring(start, end + 1)));
        }
        return parameters.toArray(new Class<?>[0]);
    }

    static boolean isPlatform(Class<?> type) {
        String name = type.getName();
        if (Settings.FRAMEWORK != null
                && Settings.FRAMEWORK.contains(" " + name.substring(0, Math.max(name.lastIndexOf('.'), 0)) + " ")) {
            return false;
        } else if (type.getClassLoader() == Object.class.getClassLoader()) {
            return true;
        }
        // On a JVM the Android framework shares the app's class loader.
        return name.startsWith("java.")
                || !Settings.ON_ANDROID && name.startsWith("android.") && !name.startsWith("android.support.")
                        && !name.startsWith("android.arch.");
    }

    private static final class Listed {
        static final Class<?>[] BY_ID = new Class<?>[Records.count(Records.CLASS)];
    }
}
