package byheart.runtime;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.BitSet;
import java.util.Collections;
import java.util.EnumSet;
import java.util.regex.Pattern;

/** The platform's immutable values and shared constants. Nothing here calls the app's equals or hashCode. */
final class Values {
    private static final int LONG_TEXT = 128;
    private static final int SAMPLES = 12;

    /** Null before Android 7. */
    static final Object EMPTY_OPTIONAL = emptyOptional();

    static final Class<?> OPTIONAL = EMPTY_OPTIONAL == null ? null : EMPTY_OPTIONAL.getClass();

    private Values() {}

    private static Object emptyOptional() {
        try {
            return Class.forName("java.util.Optional").getMethod("empty").invoke(null);
        } catch (Exception absent) {
            return null;
        }
    }

    /** Whether the platform hands out this very object to everyone, so that only it can stand for it. */
    static boolean isConstant(Object object, Kind kind) {
        if (kind == Kind.VALUE) {
            return isCached(object);
        }
        return kind == Kind.CONSTANT
                || object == Collections.EMPTY_LIST || object == Collections.EMPTY_SET
                || object == Collections.EMPTY_MAP || object == EMPTY_OPTIONAL;
    }

    static boolean isCached(Object value) {
        if (value instanceof String) {
            return false;
        } else if (value instanceof Integer) {
            return value == Integer.valueOf((int) unboxed((Integer) value));
        } else if (value instanceof Boolean) {
            return value == Boolean.TRUE || value == Boolean.FALSE;
        } else if (value instanceof Character) {
            return value == Character.valueOf((char) unboxed((Character) value));
        } else if (value instanceof Long) {
            return value == Long.valueOf(unboxed((Long) value));
        } else if (value instanceof Byte) {
            return value == Byte.valueOf((byte) unboxed((Byte) value));
        } else if (value instanceof Short) {
            return value == Short.valueOf((short) unboxed((Short) value));
        } else if (value instanceof BigInteger) {
            return value == BigInteger.valueOf(((BigInteger) value).longValue());
        } else if (value instanceof BigDecimal) {
            BigDecimal number = (BigDecimal) value;
            return value == BigDecimal.valueOf(number.unscaledValue().longValue(), number.scale());
        }
        return false;
    }

    /** Without this call in between, D8 takes valueOf(box.intValue()) for the box itself. */
    private static long unboxed(long value) {
        return value;
    }

    /** Such a pattern may report flags that it was not compiled with, so it can't be compiled again. */
    static boolean hasInlineFlags(Object value) {
        String text = value instanceof Pattern ? ((Pattern) value).pattern() : "";
        for (int at = text.indexOf("(?"); at >= 0 && at + 2 < text.length(); at = text.indexOf("(?", at + 1)) {
            if (text.charAt(at + 2) == '-' || Character.isLetter(text.charAt(at + 2))) {
                return true;
            }
        }
        return false;
    }

    /** Interning a copy tells without making `text` itself the canonical instance. */
    static boolean isInterned(String text) {
        return new String(text).intern() == text;
    }

    /** `known` is a value, or the contents of a BITS container; `other` is anything. */
    static boolean same(Object known, Object other) {
        if (known == other) {
            return true;
        } else if (other == null || known.getClass() != other.getClass()) {
            return false;
        } else if (known instanceof String) {
            return known.equals(other);
        } else if (known instanceof Double) {
            return Double.doubleToRawLongBits((Double) known) == Double.doubleToRawLongBits((Double) other);
        } else if (known instanceof Float) {
            return Float.floatToRawIntBits((Float) known) == Float.floatToRawIntBits((Float) other);
        } else if (known instanceof Pattern) {
            Pattern a = (Pattern) known;
            Pattern b = (Pattern) other;
            return a.flags() == b.flags() && a.pattern().equals(b.pattern()) && !hasInlineFlags(a);
        } else if (known instanceof EnumSet) {
            // Empty sets of different enums are equal; their complements are not.
            return known.equals(other)
                    && EnumSet.complementOf((EnumSet<?>) known).equals(EnumSet.complementOf((EnumSet<?>) other));
        }
        return known.equals(other);
    }

    static int hash(Object value) {
        if (value instanceof String && ((String) value).length() > LONG_TEXT) {
            return sampledHash((String) value);
        }
        return value instanceof Pattern ? ((Pattern) value).pattern().hashCode() : value.hashCode();
    }

    /** A hit compares the whole text anyway, and hashing all of it as well would take longer than that. */
    private static int sampledHash(String text) {
        int hash = text.length();
        for (int at = hash - 1, stride = hash / SAMPLES | 1; at >= 0; at -= stride) {
            hash = hash * 31 + text.charAt(at);
        }
        return hash;
    }

    /** An equal object with an identity of its own. */
    static Object copy(Object value) {
        if (value instanceof String) {
            return new String((String) value);
        } else if (value instanceof Integer) {
            return new Integer((Integer) value);
        } else if (value instanceof Long) {
            return new Long((Long) value);
        } else if (value instanceof Double) {
            return new Double((Double) value);
        } else if (value instanceof Float) {
            return new Float(((Float) value).floatValue());
        } else if (value instanceof Character) {
            return new Character((Character) value);
        } else if (value instanceof Short) {
            return new Short((Short) value);
        } else if (value instanceof Byte) {
            return new Byte((Byte) value);
        } else if (value instanceof Boolean) {
            return new Boolean((Boolean) value);
        } else if (value instanceof BigInteger) {
            return new BigInteger(((BigInteger) value).toByteArray());
        } else if (value instanceof BigDecimal) {
            return new BigDecimal(((BigDecimal) value).unscaledValue(), ((BigDecimal) value).scale());
        } else if (value instanceof Pattern) {
            return Pattern.compile(((Pattern) value).pattern(), ((Pattern) value).flags());
        } else if (value instanceof BitSet) {
            // Cloning would trim the original.
            BitSet copy = new BitSet(((BitSet) value).size());
            copy.or((BitSet) value);
            return copy;
        }
        return ((EnumSet<?>) value).clone();
    }

    /** The memory that keeping `object` holds on to, on the high side. */
    static long bytes(Object object) {
        if (object == null || object instanceof Class || object instanceof Enum || object instanceof FieldSite) {
            return 0;
        } else if (object instanceof String) {
            return 40 + 2L * ((String) object).length();
        } else if (object instanceof BigInteger) {
            return 64 + ((BigInteger) object).bitLength() / 8;
        } else if (object instanceof BigDecimal) {
            return 40 + bytes(((BigDecimal) object).unscaledValue());
        } else if (object instanceof BitSet) {
            return 48 + ((BitSet) object).size() / 8;
        } else if (object instanceof Pattern) {
            return 400 + 24L * ((Pattern) object).pattern().length();
        }
        return object.getClass().isArray() ? Elements.bytes(object) : 32;
    }
}
