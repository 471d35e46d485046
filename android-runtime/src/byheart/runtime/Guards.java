package byheart.runtime;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;

/**
 * Flags that a twin reads before a hook, one for each hash of a type. A flag is up while any recording has a
 * slot of such a type. While it is down, every object of the type is the call's own, and the hook is skipped.
 */
final class Guards {
    private static final int COUNT = 1024;
    private static final Guard[] BY_NUMBER = new Guard[COUNT];

    private Guards() {}

    /** The guards of all the types by which a twin may hold an instance of this class. */
    static Guard[] of(Class<?> type) {
        List<Guard> guards = new ArrayList<Guard>();
        if (Object[].class.isAssignableFrom(type)) {
            add(guards, Object[].class);
        }
        addWithSupertypes(guards, type);
        return guards.toArray(new Guard[0]);
    }

    static synchronized void raise(Guard[] guards) {
        for (Guard guard : guards) {
            if (guard.holders == 0) {
                guard.set(true);
            }
            guard.holders++;
        }
    }

    static synchronized void lower(List<Guard[]> raised) {
        for (int i = 0; i < raised.size(); i++) {
            for (Guard guard : raised.get(i)) {
                if (--guard.holders == 0) {
                    guard.set(false);
                }
            }
        }
    }

    private static void addWithSupertypes(List<Guard> guards, Class<?> type) {
        if (type != null && type != Object.class) {
            add(guards, type);
            addWithSupertypes(guards, type.getSuperclass());
            for (Class<?> implemented : type.getInterfaces()) {
                // Only calls through the app's own interfaces are guarded, and none of ours.
                if (!Descriptors.isPlatform(implemented) && !implemented.getName().startsWith("byheart.runtime.")) {
                    addWithSupertypes(guards, implemented);
                }
            }
        }
    }

    private static void add(List<Guard> guards, Class<?> type) {
        int number = Descriptors.of(type).hashCode() & COUNT - 1;
        Field flag;
        try {
            flag = Descriptors.load("Lbyheart/runtime/Flags;").getDeclaredField("slot" + number);
        } catch (ClassNotFoundException noTwinReadsAny) {
            return;
        } catch (NoSuchFieldException noTwinReadsIt) {
            return;
        }
        flag.setAccessible(true);
        synchronized (Guards.class) {
            if (BY_NUMBER[number] == null) {
                BY_NUMBER[number] = new Guard(flag);
            }
            guards.add(BY_NUMBER[number]);
        }
    }

    static final class Guard {
        private final Field flag;
        int holders;

        Guard(Field flag) {
            this.flag = flag;
        }

        void set(boolean up) {
            try {
                flag.setBoolean(null, up);
            } catch (IllegalAccessException unexpected) {
                throw new IllegalStateException(unexpected);
            }
        }
    }
}
