package org.byheart.replay;

import java.io.ByteArrayOutputStream;
import java.io.CharArrayWriter;
import java.io.File;
import java.io.StringWriter;
import java.lang.reflect.Array;
import java.lang.reflect.Modifier;
import java.net.URI;
import java.nio.Buffer;
import java.nio.charset.Charset;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalAmount;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Calendar;
import java.util.Collection;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.StringJoiner;
import java.util.UUID;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;

/** The JDK's objects as a program sees them, without the capacities and counters that it cannot see. */
final class JdkValues {
    private static final List<Class<?>> SAID_BY_TO_STRING = List.of(
            CharSequence.class, Number.class, AtomicBoolean.class, AtomicIntegerArray.class, AtomicLongArray.class,
            BitSet.class, Buffer.class, CharArrayWriter.class, Charset.class, File.class, Locale.class, Pattern.class,
            StringJoiner.class, StringWriter.class, TemporalAccessor.class, TemporalAmount.class, URI.class, UUID.class);

    private JdkValues() {}

    /** The text of a value whose identity does not matter, or null for any other object. */
    static String plain(Object value) {
        if (value instanceof String || value instanceof Character) {
            return Observations.quoted(value);
        }
        if (value instanceof Float || value instanceof Double) {
            long bits = value instanceof Float ? Float.floatToRawIntBits((Float) value) : Double.doubleToRawLongBits((Double) value);
            return Double.isNaN(((Number) value).doubleValue()) ? "NaN " + Long.toHexString(bits) : value.toString();
        }
        boolean integral = value instanceof Integer || value instanceof Long || value instanceof Short || value instanceof Byte;
        if (value == null || integral || value instanceof Boolean) {
            return String.valueOf(value);
        }
        return value instanceof Class ? "class " + name((Class<?>) value) : null;
    }

    static String name(Class<?> type) {
        String name = type.getTypeName();
        return name.contains("/") || name.contains("$Proxy") ? "a generated class" : name;
    }

    /** What an object holds besides other objects, or an empty string. */
    static String state(Object value) throws ReflectiveOperationException {
        if (value instanceof Enum) {
            return ((Enum<?>) value).name();
        }
        if (value.getClass().isArray()) {
            return "of " + Array.getLength(value);
        }
        if (value.getClass().getClassLoader() != null) {
            return "";
        }
        if (value instanceof Date || value instanceof Calendar) {
            return "at " + (value instanceof Date ? ((Date) value).getTime() : ((Calendar) ((Calendar) value).clone()).getTimeInMillis());
        }
        if (value instanceof ByteArrayOutputStream) {
            return Arrays.toString(((ByteArrayOutputStream) value).toByteArray());
        }
        if (value.getClass() == Random.class) {
            return "seed " + Jdk.field(Random.class, "seed").get(value);
        }
        return SAID_BY_TO_STRING.stream().anyMatch(type -> type.isInstance(value)) ? Observations.quoted(value) : "";
    }

    /** The objects in one of the JDK's containers, a map's as entries, or null if it is none. */
    static List<Object> contents(Object value) {
        Class<?> base = value.getClass();
        while (base.getClassLoader() != null) {
            base = base.getSuperclass();
        }
        if (Modifier.isAbstract(base.getModifiers()) || value instanceof WeakHashMap) {
            return null;
        }
        try {
            if (Map.class.isAssignableFrom(base)) {
                List<Object> entries = new ArrayList<>();
                ((Map<?, ?>) value).forEach((key, held) -> entries.add(new Entry(key, held)));
                return entries;
            }
            if (Collection.class.isAssignableFrom(base)) {
                return new ArrayList<>((Collection<?>) value);
            }
        } catch (RuntimeException staleView) {
            return null;
        }
        if (value instanceof AtomicReference) {
            return Arrays.asList(new Object[] {((AtomicReference<?>) value).get()});
        }
        return value instanceof Optional ? Arrays.asList(new Object[] {((Optional<?>) value).orElse(null)}) : null;
    }

    static final class Entry {
        final Object key;
        final Object value;

        Entry(Object key, Object value) {
            this.key = key;
            this.value = value;
        }
    }
}
