package byheart.runtime;

import java.lang.reflect.Array;

/** Arrays of any type. Floating-point elements compare by their bits: -0.0 is not 0.0. */
final class Elements {
    private Elements() {}

    static long bits(Object array, int index) {
        if (array instanceof int[]) {
            return ((int[]) array)[index];
        } else if (array instanceof byte[]) {
            return ((byte[]) array)[index];
        } else if (array instanceof char[]) {
            return ((char[]) array)[index];
        } else if (array instanceof float[]) {
            return Float.floatToRawIntBits(((float[]) array)[index]);
        } else if (array instanceof long[]) {
            return ((long[]) array)[index];
        } else if (array instanceof double[]) {
            return Double.doubleToRawLongBits(((double[]) array)[index]);
        } else if (array instanceof short[]) {
            return ((short[]) array)[index];
        }
        return ((boolean[]) array)[index] ? 1 : 0;
    }

    static void set(Object array, int index, long bits) {
        if (array instanceof int[]) {
            ((int[]) array)[index] = (int) bits;
        } else if (array instanceof byte[]) {
            ((byte[]) array)[index] = (byte) bits;
        } else if (array instanceof char[]) {
            ((char[]) array)[index] = (char) bits;
        } else if (array instanceof float[]) {
            ((float[]) array)[index] = Float.intBitsToFloat((int) bits);
        } else if (array instanceof long[]) {
            ((long[]) array)[index] = bits;
        } else if (array instanceof double[]) {
            ((double[]) array)[index] = Double.longBitsToDouble(bits);
        } else if (array instanceof short[]) {
            ((short[]) array)[index] = (short) bits;
        } else {
            ((boolean[]) array)[index] = bits != 0;
        }
    }

    static Object copy(Object array, int from, int count) {
        Object copy = Array.newInstance(array.getClass().getComponentType(), count);
        System.arraycopy(array, from, copy, 0, count);
        return copy;
    }

    static Object copyAll(Object array) {
        if (array instanceof int[]) {
            return ((int[]) array).clone();
        } else if (array instanceof float[]) {
            return ((float[]) array).clone();
        } else if (array instanceof byte[]) {
            return ((byte[]) array).clone();
        }
        return array instanceof char[] ? ((char[]) array).clone() : copy(array, 0, Array.getLength(array));
    }

    /** Whether `count` primitive elements of `array`, starting at `from`, equal the start of `expected`. */
    static boolean matches(Object array, int from, Object expected, int count) {
        int i = 0;
        if (array instanceof int[]) {
            int[] a = (int[]) array;
            int[] b = (int[]) expected;
            while (i < count && a[from + i] == b[i]) {
                i++;
            }
        } else if (array instanceof byte[]) {
            byte[] a = (byte[]) array;
            byte[] b = (byte[]) expected;
            while (i < count && a[from + i] == b[i]) {
                i++;
            }
        } else if (array instanceof char[]) {
            char[] a = (char[]) array;
            char[] b = (char[]) expected;
            while (i < count && a[from + i] == b[i]) {
                i++;
            }
        } else {
            while (i < count && bits(array, from + i) == bits(expected, i)) {
                i++;
            }
        }
        return i == count;
    }

    static int hash(Object array, int from, int count, int stride) {
        long hash = count;
        for (int i = 0; i < count; i += stride) {
            hash = hash * 1000003 + bits(array, from + i);
        }
        return (int) (hash ^ hash >>> 32);
    }

    static long bytes(Object array) {
        int width;
        switch (Descriptors.letter(array.getClass().getComponentType())) {
            case 'Z':
            case 'B':
                width = 1;
                break;
            case 'C':
            case 'S':
                width = 2;
                break;
            case 'J':
            case 'D':
                width = 8;
                break;
            default:
                width = 4;
        }
        return 24 + (long) width * Array.getLength(array);
    }
}
