package byheart.runtime;

import java.lang.reflect.Field;
import java.lang.reflect.Method;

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

    private static volatile Object unsafe;
    private static volatile Method allocateInstance;

    private Internals() {}

    static Object allocate(Class<?> type) throws Exception {
        Method method = allocateInstance;
        if (method == null) {
            allocateInstance = method = unsafe().getClass().getMethod("allocateInstance", Class.class);
        }
        return method.invoke(unsafe(), type);
    }

    private static Object unsafe() throws Exception {
        if (unsafe == null) {
            Class<?> type = Class.forName("sun.misc.Unsafe");
            Field instance;
            try {
                instance = type.getDeclaredField("theUnsafe");
            } catch (NoSuchFieldException olderAndroid) {
                instance = type.getDeclaredField("THE_ONE");
            }
            instance.setAccessible(true);
            unsafe = instance.get(null);
        }
        return unsafe;
    }

    /** One private field. Android lets reflection read these; a modular JDK lets only Unsafe. */
    static final class Hidden {
        private final String owner;
        private final String name;
        private Field field;
        private Method getter;
        private Object offset;
        private volatile boolean resolved;

        Hidden(String owner, String name) {
            this.owner = owner;
            this.name = name;
        }

        Object get(Object target) throws Exception {
            if (!resolved) {
                resolve();
            }
            if (getter != null) {
                return getter.invoke(unsafe(), target, offset);
            }
            if (field == null) {
                throw new Refusal("this platform hides " + owner + "." + name);
            }
            return field.get(target);
        }

        private synchronized void resolve() {
            try {
                Field found = Class.forName(owner).getDeclaredField(name);
                if (Settings.ON_ANDROID) {
                    found.setAccessible(true);
                    field = found;
                } else {
                    Class<?> type = unsafe().getClass();
                    offset = type.getMethod("objectFieldOffset", Field.class).invoke(unsafe(), found);
                    String accessor = found.getType() == boolean.class ? "getBoolean" : "getObject";
                    getter = type.getMethod(accessor, Object.class, long.class);
                }
            } catch (Exception withheld) {
                field = null;
            }
            resolved = true;
        }
    }
}
