package byheart.runtime;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The progress of the app's class initializers. An entry from disk waits for those that its call would
 * trigger, so that a hit never skips one. A recording checks that none ran where it could do harm.
 */
public final class Initializers {
    /** By class name: whether it has run to its end. */
    private static final ConcurrentHashMap<String, Boolean> BEGUN = new ConcurrentHashMap<String, Boolean>();

    /** Those that are running, or have failed. */
    private static final List<Class<?>> UNFINISHED = new ArrayList<Class<?>>();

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

    /** Adds the names of the initializers that `type`, which is initialized, has triggered. */
    static void addTriggered(Class<?> type, Set<String> names) {
        if (hasBegun(type.getName())) {
            names.add(type.getName());
        } else if (type.getSuperclass() != null) {
            addTriggered(type.getSuperclass(), names);
            addInterfaces(type, names);
        }
    }

    /** A class is used freely by its own initializer. Any other call must wait for that, or fail with it. */
    static synchronized void requireFinished(Set<Class<?>> used, SlotTable slots) {
        for (Class<?> unfinished : UNFINISHED) {
            boolean needed = false;
            for (Class<?> type : used) {
                needed |= unfinished.isAssignableFrom(type);
            }
            for (int slot = 0; slot < slots.size; slot++) {
                needed |= unfinished.isInstance(slots.objects[slot]);
            }
            if (needed) {
                throw Refusal.once("runs while " + unfinished.getName() + " is being initialized");
            }
        }
    }

    /** Only an interface with default methods is initialized along with its classes. */
    private static void addInterfaces(Class<?> type, Set<String> names) {
        for (Class<?> implemented : type.getInterfaces()) {
            for (Method method : hasBegun(implemented.getName()) ? implemented.getDeclaredMethods() : new Method[0]) {
                if ((method.getModifiers() & (Modifier.ABSTRACT | Modifier.STATIC)) == 0) {
                    names.add(implemented.getName());
                }
            }
            addInterfaces(implemented, names);
        }
    }

    private static synchronized void note(Class<?> type, Boolean ended) {
        BEGUN.put(type.getName(), ended);
        if (ended) {
            UNFINISHED.remove(type);
        } else {
            UNFINISHED.add(type);
        }
        generation++;
    }
}
