package org.byheart.replay;

import java.lang.reflect.Field;
import java.lang.reflect.Method;

/** The JDK's insides, which the checker's command line opens to it. */
final class Jdk {
    private static final Method FIND_LOADED_CLASS;
    private static final Method SHOULD_BE_INITIALIZED;
    private static final Object UNSAFE;

    static {
        try {
            FIND_LOADED_CLASS = ClassLoader.class.getDeclaredMethod("findLoadedClass", String.class);
            FIND_LOADED_CLASS.setAccessible(true);
            UNSAFE = Class.forName("jdk.internal.misc.Unsafe").getMethod("getUnsafe").invoke(null);
            SHOULD_BE_INITIALIZED = UNSAFE.getClass().getMethod("shouldBeInitialized", Class.class);
        } catch (ReflectiveOperationException missing) {
            throw new ExceptionInInitializerError(missing);
        }
    }

    private Jdk() {}

    static Field field(Class<?> owner, String name) throws NoSuchFieldException {
        Field field = owner.getDeclaredField(name);
        field.setAccessible(true);
        return field;
    }

    /** The class if the program has initialized it, or null. Looking must not run an initializer. */
    static Class<?> initializedClass(String name) throws ReflectiveOperationException {
        Class<?> type = (Class<?>) FIND_LOADED_CLASS.invoke(Jdk.class.getClassLoader(), name);
        return type == null || (Boolean) SHOULD_BE_INITIALIZED.invoke(UNSAFE, type) ? null : type;
    }

    /**
     * Shifts the identity hashes that this thread will hand out. They are the same in every run otherwise, and an
     * app that depends on them would seem steady until byheart's runtime drew a few.
     */
    static void shiftIdentityHashes() {
        for (int i = Integer.getInteger("replay.shift", 0); i > 0; i--) {
            System.identityHashCode(new Object());
        }
    }
}
