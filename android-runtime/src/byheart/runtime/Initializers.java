package byheart.runtime;

import java.util.concurrent.ConcurrentHashMap;

/**
 * The progress of the app's class initializers. An entry from disk waits for those that its call would
 * trigger, so that a hit never skips one. A recording checks that none ran where it could do harm.
 */
public final class Initializers {
    /** By class name: whether it has run to its end. */
    private static final ConcurrentHashMap<String, Boolean> BEGUN = new ConcurrentHashMap<String, Boolean>();

    /** Changes whenever one begins or ends. */
    static volatile int generation;

    private Initializers() {}

    /** The rewriter puts these calls at the start of an initializer and before its returns. */
    public static void begin(Class<?> type) {
        note(type, Boolean.FALSE);
    }

    public static void end(Class<?> type) {
        note(type, Boolean.TRUE);
    }

    static boolean hasBegun(String className) {
        return BEGUN.containsKey(className);
    }

    static boolean hasEnded(String className) {
        return BEGUN.get(className) == Boolean.TRUE;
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

    private static synchronized void note(Class<?> type, Boolean ended) {
        BEGUN.put(type.getName(), ended);
        generation++;
    }
}
