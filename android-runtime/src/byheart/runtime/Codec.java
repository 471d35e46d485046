package byheart.runtime;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.NotSerializableException;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.charset.Charset;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** Writes and reads the values and constants that entries hold. Reading runs no code of the app's. */
final class Codec {
    private static final int NULL = 0;
    private static final int STRING = 1;
    private static final int CLASS = 2;
    private static final int FIELD = 3;
    private static final int ARRAY = 4;
    private static final int BOX = 5;
    private static final int BIG_INTEGER = 6;
    private static final int BIG_DECIMAL = 7;
    private static final int PATTERN = 8;
    private static final int CHARSET = 9;
    private static final int DEFAULT_LOCALE = 10;
    private static final int ENUM = 11;

    /** A public static field of the platform's holds it. */
    private static final int NAMED = 12;

    private static final String BOXES = "ZBSCIJFD";
    private static final Class<?>[] BOX_CLASSES = {
        Boolean.class, Byte.class, Short.class, Character.class, Integer.class, Long.class, Float.class, Double.class
    };

    private Codec() {}

    /** Adds to `needed` the classes that must have been initialized before the value is read again. */
    static void write(DataOutputStream out, Object value, Set<String> needed) throws Exception {
        if (value == null) {
            out.write(NULL);
        } else if (value instanceof String) {
            out.write(STRING);
            writeString(out, (String) value);
        } else if (value instanceof Class) {
            out.write(CLASS);
            writeClass(out, (Class<?>) value);
        } else if (value instanceof FieldSite) {
            out.write(FIELD);
            writeField(out, ((FieldSite) value).field, needed);
        } else if (value.getClass().isArray()) {
            out.write(ARRAY);
            writeArray(out, value, needed);
        } else if (value instanceof Enum) {
            Class<?> type = ((Enum<?>) value).getDeclaringClass();
            if (Initializers.hasBegun(type.getName())) {
                needed.add(type.getName());
            } else if (!Descriptors.isPlatform(type)) {
                throw new NotSerializableException();
            }
            out.write(ENUM);
            writeClass(out, type);
            out.writeUTF(((Enum<?>) value).name());
        } else {
            writeLibraryValue(out, value);
        }
    }

    /** `shared` asks for the canonical instance of a string or number, as a constant needs. */
    static Object read(DataInputStream in, boolean shared) throws Exception {
        int tag = in.readUnsignedByte();
        switch (tag) {
            case NULL:
                return null;
            case STRING:
                return shared ? readString(in).intern() : readString(in);
            case CLASS:
                return Descriptors.load(in.readUTF());
            case FIELD:
                return FieldSite.find(Descriptors.load(in.readUTF()), in.readUTF(), in.readUTF());
            case ARRAY:
                return readArray(in);
            case BOX:
                Object box = readBox(in.readChar(), in.readLong());
                return shared ? box : Values.copy(box);
            case BIG_INTEGER:
                BigInteger integer = new BigInteger(readString(in), 16);
                return shared ? BigInteger.valueOf(integer.longValue()) : integer;
            case BIG_DECIMAL:
                BigInteger unscaled = new BigInteger(readString(in), 16);
                int scale = in.readInt();
                return shared ? BigDecimal.valueOf(unscaled.longValue(), scale) : new BigDecimal(unscaled, scale);
            case PATTERN:
                return Pattern.compile(readString(in), in.readInt());
            case CHARSET:
                return Charset.forName(in.readUTF());
            case DEFAULT_LOCALE:
                // It was stored by this tag because it had no name, as Locale.US has.
                if (!Locale.getDefault().toString().equals(in.readUTF()) || nameOf(Locale.getDefault()) != null) {
                    throw new IOException("the locale has changed");
                }
                return Locale.getDefault();
            case ENUM:
                return readEnum(Descriptors.load(in.readUTF()), in.readUTF());
            case NAMED:
                return Class.forName(in.readUTF(), true, null).getField(in.readUTF()).get(null);
            default:
                throw new IOException("unknown tag " + tag);
        }
    }

    static int readCount(DataInputStream in) throws IOException {
        int count = in.readInt();
        if (count < 0 || count > in.available()) {
            throw new IOException("bad count");
        }
        return count;
    }

    /** Seven bits a byte, with the sign in the lowest. */
    static void writeNumber(DataOutputStream out, long number) throws IOException {
        long rest = number << 1 ^ number >> 63;
        for (; rest >>> 7 != 0; rest >>>= 7) {
            out.write((int) rest | 0x80);
        }
        out.write((int) rest);
    }

    static long[] readNumbers(DataInputStream in, int count) throws IOException {
        long[] numbers = new long[count];
        for (int i = 0; i < count; i++) {
            numbers[i] = readNumber(in);
        }
        return numbers;
    }

    private static long readNumber(DataInputStream in) throws IOException {
        long folded = 0;
        for (int shift = 0, part = 0x80; part >= 0x80; shift += 7) {
            part = in.readUnsignedByte();
            folded |= (long) (part & 0x7F) << shift;
        }
        return folded >>> 1 ^ -(folded & 1);
    }

    private static void writeLibraryValue(DataOutputStream out, Object value) throws Exception {
        for (int i = 0; i < BOX_CLASSES.length; i++) {
            if (value.getClass() == BOX_CLASSES[i]) {
                Object array = Array.newInstance(Descriptors.load(BOXES.substring(i, i + 1)), 1);
                Array.set(array, 0, value);
                out.write(BOX);
                out.writeChar(BOXES.charAt(i));
                out.writeLong(Elements.bits(array, 0));
                return;
            }
        }
        if (value instanceof BigInteger) {
            out.write(BIG_INTEGER);
            writeString(out, ((BigInteger) value).toString(16));
        } else if (value instanceof BigDecimal) {
            out.write(BIG_DECIMAL);
            writeString(out, ((BigDecimal) value).unscaledValue().toString(16));
            out.writeInt(((BigDecimal) value).scale());
        } else if (value instanceof Pattern && !Values.hasInlineFlags(value)) {
            out.write(PATTERN);
            writeString(out, ((Pattern) value).pattern());
            out.writeInt(((Pattern) value).flags());
        } else if (value instanceof Charset && value == Charset.forName(((Charset) value).name())) {
            out.write(CHARSET);
            out.writeUTF(((Charset) value).name());
        } else {
            writeConstant(out, value);
        }
    }

    private static void writeConstant(DataOutputStream out, Object value) throws Exception {
        Field name = nameOf(value);
        if (name != null) {
            out.write(NAMED);
            out.writeUTF(name.getDeclaringClass().getName());
            out.writeUTF(name.getName());
        } else if (value == Locale.getDefault()) {
            out.write(DEFAULT_LOCALE);
            out.writeUTF(value.toString());
        } else {
            throw new NotSerializableException();
        }
    }

    /** The public constant that holds the value, or null. */
    private static Field nameOf(Object value) throws Exception {
        Class<?> holder = value.getClass().getEnclosingClass() == java.util.Collections.class
                ? java.util.Collections.class
                : value.getClass();
        for (Field field : holder.getFields()) {
            if (Modifier.isStatic(field.getModifiers()) && Modifier.isFinal(field.getModifiers())
                    && field.get(null) == value) {
                return field;
            }
        }
        return null;
    }

    private static void writeClass(DataOutputStream out, Class<?> type) throws Exception {
        String descriptor = Descriptors.of(type);
        // A proxy, a lambda or a plugin's class may be another class under the same name next time.
        if (java.lang.reflect.Proxy.isProxyClass(type) || Descriptors.load(descriptor) != type) {
            throw new NotSerializableException();
        }
        out.writeUTF(descriptor);
    }

    private static void writeField(DataOutputStream out, Field field, Set<String> needed) throws Exception {
        if (Modifier.isStatic(field.getModifiers())) {
            Initializers.addTriggered(field.getDeclaringClass(), needed);
        }
        writeClass(out, field.getDeclaringClass());
        out.writeUTF(field.getName());
        out.writeUTF(Descriptors.of(field.getType()));
    }

    private static void writeString(DataOutputStream out, String text) throws IOException {
        out.writeInt(text.length());
        out.writeChars(text);
    }

    private static String readString(DataInputStream in) throws IOException {
        char[] text = new char[readCount(in)];
        for (int i = 0; i < text.length; i++) {
            text[i] = in.readChar();
        }
        return new String(text);
    }

    private static void writeArray(DataOutputStream out, Object array, Set<String> needed) throws Exception {
        writeClass(out, array.getClass().getComponentType());
        int length = Array.getLength(array);
        out.writeInt(length);
        for (int i = 0; i < length; i++) {
            if (array instanceof Object[]) {
                write(out, ((Object[]) array)[i], needed);
            } else {
                writeNumber(out, Elements.bits(array, i));
            }
        }
    }

    private static Object readArray(DataInputStream in) throws Exception {
        Class<?> component = Descriptors.load(in.readUTF());
        int length = readCount(in);
        Object array = Array.newInstance(component, length);
        for (int i = 0; i < length; i++) {
            if (array instanceof Object[]) {
                ((Object[]) array)[i] = read(in, false);
            } else {
                Elements.set(array, i, readNumber(in));
            }
        }
        return array;
    }

    private static Object readBox(char letter, long bits) {
        switch (letter) {
            case 'Z':
                return bits != 0;
            case 'B':
                return (byte) bits;
            case 'S':
                return (short) bits;
            case 'C':
                return (char) bits;
            case 'I':
                return (int) bits;
            case 'F':
                return Float.intBitsToFloat((int) bits);
            case 'D':
                return Double.longBitsToDouble(bits);
            default:
                return bits;
        }
    }

    /** By its field, since values() is the app's code. A minifier renames the field, but not the constant. */
    private static Object readEnum(Class<?> type, String name) throws Exception {
        for (Field field : type.getDeclaredFields()) {
            if (Modifier.isStatic(field.getModifiers()) && field.getType() == type) {
                Enum<?> constant = (Enum<?>) FieldSite.of(field).reference(null);
                if (constant != null && constant.name().equals(name)) {
                    return constant;
                }
            }
        }
        throw new IOException("no constant " + name);
    }
}
