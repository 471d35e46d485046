package byheart.runtime;

import java.lang.reflect.Field;
import sun.misc.Unsafe;

/**
 * The few things that public APIs don't offer: an object without its constructor, and some private fields
 * of the collections. Where a platform withholds one, the recording that needs it is refused.
 */
final class Internals {
    static final Hidden WRAPPED_COLLECTION = new Hidden("java.util.Collections$UnmodifiableCollection", "c");
    static final Hidden WRAPPED_MAP = new Hidden("java.util.Collections$UnmodifiableMap", "m");
    static final Hidden WRAPPED_ARRAY = new Hidden("java.util.Arrays$ArrayList", "a");
    static final Hidden WRAPPED_STREAM = new Hidden("java.io.FilterOutputStream", "out");
    static final Hidden ACCESS_ORDER = new Hidden("java.util.LinkedHashMap", "accessOrder");
    static final Hidden HASH_TABLE = new Hidden("java.util.HashMap", "table");
    static final Hidden SET_MAP = new Hidden("java.util.HashSet", "map");
    static final Hidden LIST_ELEMENTS = new Hidden("java.util.ArrayList", "elementData");
    static final Hidden LIST_SIZE = new Hidden("java.util.ArrayList", "size");
    static final Hidden LIST_CHANGES = new Hidden("java.util.AbstractList", "modCount");
    static final Hidden THREAD_LOCALS = new Hidden("java.lang.Thread", "threadLocals");
    static final Hidden LOCALS_TABLE = new Hidden("java.lang.ThreadLocal$ThreadLocalMap", "table");

    /** Null where the platform withholds it. */
    static final Unsafe UNSAFE = findUnsafe();

    /** Whether it also reaches fields narrower than an int, as it does from Android 7 on. */
    static final boolean NARROW_FIELDS = hasNarrowAccess();

    private static final boolean CAN_ALLOCATE = canAllocate();

    private Internals() {}

    static void requireAllocation() {
        if (!CAN_ALLOCATE) {
            throw new Refusal("lets escape a new object, which this platform can't rebuild");
        }
    }

    private static Unsafe findUnsafe() {
        for (String name : new String[] {"theUnsafe", "THE_ONE"}) {
            try {
                Field instance = Unsafe.class.getDeclaredField(name);
                instance.setAccessible(true);
                return (Unsafe) instance.get(null);
            } catch (Throwable withheld) {
                continue;
            }
        }
        return null;
    }

    private static boolean hasNarrowAccess() {
        try {
            Unsafe.class.getMethod("getBoolean", Object.class, long.class);
            Unsafe.class.getMethod("putBoolean", Object.class, long.class, boolean.class);
            Unsafe.class.getMethod("getChar", Object.class, long.class);
            Unsafe.class.getMethod("putChar", Object.class, long.class, char.class);
            return true;
        } catch (Throwable withheld) {
            return false;
        }
    }

    private static boolean canAllocate() {
        try {
            return UNSAFE.allocateInstance(Object.class) != null;
        } catch (Throwable withheld) {
            return false;
        }
    }

    /** One private field. Android lets reflection read these; a modular JDK lets only Unsafe. */
    static final class Hidden {
        private final String owner;
        private final String name;
        private Field field;
        private Class<?> declaring;
        private boolean isFlag;
        private long offset;
        private volatile boolean resolved;

        Hidden(String owner, String name) {
            this.owner = owner;
            this.name = name;
        }

        FieldSite site() {
            require();
            return FieldSite.of(field);
        }

        Object get(Object target) throws IllegalAccessException {
            require();
            if (Settings.ON_ANDROID) {
                return field.get(target);
            }
            if (!declaring.isInstance(target)) {
                throw new ClassCastException(owner);
            }
            return isFlag ? UNSAFE.getBoolean(target, offset) : UNSAFE.getObject(target, offset);
        }

        private void require() {
            if (!resolved) {
                resolve();
            }
            if (field == null) {
                throw new Refusal("needs " + owner + "." + name + ", which this platform hides");
            }
        }

        private synchronized void resolve() {
            try {
                Field found = Class.forName(owner).getDeclaredField(name);
                if (Settings.ON_ANDROID) {
                    found.setAccessible(true);
                } else {
                    offset = UNSAFE.objectFieldOffset(found);
                }
                declaring = found.getDeclaringClass();
                isFlag = found.getType() == boolean.class;
                field = found;
            } catch (Exception withheld) {
                field = null;
            }
            resolved = true;
        }
    }
}
