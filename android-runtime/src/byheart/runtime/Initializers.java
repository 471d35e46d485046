package byheart.runtime;

import java.util.concurrent.ConcurrentHashMap;

/**
 * Which of the app's class initializers have begun. An entry from disk waits for those that its call would
 * trigger, so that a hit never skips one. A recording checks that none ran where it could do harm.
 */
public final class Initializers {
    private static final ConcurrentHashMap<String, Boolean> BEGUN = new ConcurrentHashMap<String, Boolean>();

    /** Changes whenever one begins. */
    static volatile int generation;

    private Initializers() {}

    /** The rewriter puts this call at the start of an initializer. */
    public static void begin(Class<?> type) {
        BEGUN.put(type.getName(), Boolean.TRUE);
        generation++;
    }

    static boolean hasBegun(String className) {
        return BEGUN.containsKey(className);
    }

    /** For an initialized class: the nearest one, itself or a superclass, that has an initializer; or null. */
    static String nearest(Class<?> type) {
        for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
            if (hasBegun(owner.getName())) {
                return owner.getName();
            }
        }
        return null;
    }
}
