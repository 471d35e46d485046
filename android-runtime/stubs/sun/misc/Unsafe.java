package sun.misc;

import java.lang.reflect.Field;

/** What the runtime uses of the platform's class, to compile against. Android has had most of it since API 16. */
public final class Unsafe {
    private Unsafe() {}

    public native Object allocateInstance(Class<?> type);

    public native long objectFieldOffset(Field field);

    public native int getInt(Object object, long offset);

    public native long getLong(Object object, long offset);

    public native Object getObject(Object object, long offset);

    public native void putInt(Object object, long offset, int value);

    public native void putLong(Object object, long offset, long value);

    public native void putObject(Object object, long offset, Object value);

    // These came later, and are used only where they are found.

    public native boolean getBoolean(Object object, long offset);

    public native char getChar(Object object, long offset);

    public native void putBoolean(Object object, long offset, boolean value);

    public native void putChar(Object object, long offset, char value);
}
