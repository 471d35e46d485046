package byheart.runtime;

/** What twins call after each array access. As for fields, those of no interest are dismissed at once. */
public abstract class ArrayHooks extends FieldHooks {
    private final Seen booleans = new Seen();
    private final Seen bytes = new Seen();
    private final Seen chars = new Seen();
    private final Seen shorts = new Seen();
    private final Seen ints = new Seen();
    private final Seen longs = new Seen();
    private final Seen floats = new Seen();
    private final Seen doubles = new Seen();
    private final Seen references = new Seen();
    private final Seen[] all = {booleans, bytes, chars, shorts, ints, longs, floats, doubles, references};
    private Object measured;

    ArrayHooks(Function function) {
        super(function);
    }

    public final void load(boolean[] array, int index, int value) {
        Seen seen = booleans;
        if (seen.anyExisting && array != seen.fresh) {
            element(seen, array, index, value, null, false);
        }
    }

    public final void load(byte[] array, int index, int value) {
        Seen seen = bytes;
        if (seen.anyExisting && array != seen.fresh
                && !(array == seen.existing && seen.known[index] && ((byte[]) seen.shadow)[index] == value)) {
            element(seen, array, index, value, null, false);
        }
    }

    public final void load(char[] array, int index, int value) {
        Seen seen = chars;
        if (seen.anyExisting && array != seen.fresh
                && !(array == seen.existing && seen.known[index] && ((char[]) seen.shadow)[index] == value)) {
            element(seen, array, index, value, null, false);
        }
    }

    public final void load(short[] array, int index, int value) {
        Seen seen = shorts;
        if (seen.anyExisting && array != seen.fresh
                && !(array == seen.existing && seen.known[index] && ((short[]) seen.shadow)[index] == value)) {
            element(seen, array, index, value, null, false);
        }
    }

    public final void load(int[] array, int index, int value) {
        Seen seen = ints;
        if (seen.anyExisting && array != seen.fresh
                && !(array == seen.existing && seen.known[index] && ((int[]) seen.shadow)[index] == value)) {
            element(seen, array, index, value, null, false);
        }
    }

    public final void load(long[] array, int index, long value) {
        Seen seen = longs;
        if (seen.anyExisting && array != seen.fresh
                && !(array == seen.existing && seen.known[index] && ((long[]) seen.shadow)[index] == value)) {
            element(seen, array, index, value, null, false);
        }
    }

    public final void load(float[] array, int index, float value) {
        Seen seen = floats;
        if (seen.anyExisting && array != seen.fresh
                && !(array == seen.existing && seen.known[index] && same(((float[]) seen.shadow)[index], value))) {
            element(seen, array, index, Float.floatToRawIntBits(value), null, false);
        }
    }

    public final void load(double[] array, int index, double value) {
        Seen seen = doubles;
        if (seen.anyExisting && array != seen.fresh
                && !(array == seen.existing && seen.known[index] && same(((double[]) seen.shadow)[index], value))) {
            element(seen, array, index, Double.doubleToRawLongBits(value), null, false);
        }
    }

    public final void load(Object array, int index, Object value) {
        Seen seen = references;
        if (seen.anyExisting && array != seen.fresh
                && !(array == seen.existing && seen.known[index] && ((Object[]) seen.shadow)[index] == value)) {
            element(seen, array, index, 0, value, false);
        }
    }

    public final void store(boolean[] array, int index, int value) {
        Seen seen = booleans;
        if (seen.anyExisting && array != seen.fresh) {
            element(seen, array, index, value, null, true);
        }
    }

    public final void store(byte[] array, int index, int value) {
        Seen seen = bytes;
        if (array == seen.existing && seen.rewritable[index]) {
            ((byte[]) seen.shadow)[index] = (byte) value;
        } else if (seen.anyExisting && array != seen.fresh) {
            element(seen, array, index, value, null, true);
        }
    }

    public final void store(char[] array, int index, int value) {
        Seen seen = chars;
        if (array == seen.existing && seen.rewritable[index]) {
            ((char[]) seen.shadow)[index] = (char) value;
        } else if (seen.anyExisting && array != seen.fresh) {
            element(seen, array, index, value, null, true);
        }
    }

    public final void store(short[] array, int index, int value) {
        Seen seen = shorts;
        if (seen.anyExisting && array != seen.fresh) {
            element(seen, array, index, value, null, true);
        }
    }

    public final void store(int[] array, int index, int value) {
        Seen seen = ints;
        if (array == seen.existing && seen.rewritable[index]) {
            ((int[]) seen.shadow)[index] = value;
        } else if (seen.anyExisting && array != seen.fresh) {
            element(seen, array, index, value, null, true);
        }
    }

    public final void store(long[] array, int index, long value) {
        Seen seen = longs;
        if (array == seen.existing && seen.rewritable[index]) {
            ((long[]) seen.shadow)[index] = value;
        } else if (seen.anyExisting && array != seen.fresh) {
            element(seen, array, index, value, null, true);
        }
    }

    public final void store(float[] array, int index, float value) {
        Seen seen = floats;
        if (array == seen.existing && seen.rewritable[index]) {
            ((float[]) seen.shadow)[index] = value;
        } else if (seen.anyExisting && array != seen.fresh) {
            element(seen, array, index, Float.floatToRawIntBits(value), null, true);
        }
    }

    public final void store(double[] array, int index, double value) {
        Seen seen = doubles;
        if (array == seen.existing && seen.rewritable[index]) {
            ((double[]) seen.shadow)[index] = value;
        } else if (seen.anyExisting && array != seen.fresh) {
            element(seen, array, index, Double.doubleToRawLongBits(value), null, true);
        }
    }

    public final void store(Object array, int index, Object value) {
        Seen seen = references;
        if (seen.anyExisting && array != seen.fresh) {
            element(seen, array, index, 0, value, true);
        }
    }

    /** Comes before the instruction, since a length never changes. */
    public final void length(Object array) {
        if (array != measured) {
            range(false, false, array, 0, 0);
            measured = array;
        }
    }

    @Override
    final void bound(Object object) {
        Class<?> element = object.getClass().getComponentType();
        super.bound(object);
        if (element != null) {
            all["ZBCSIJFDL".indexOf(Descriptors.letter(element))].anyExisting = true;
        }
    }

    @Override
    void topChanged() {
        super.topChanged();
        measured = null;
        for (Seen seen : all) {
            seen.fresh = seen.fresher = seen.existing = null;
            seen.anyExisting &= top != null;
        }
    }

    /** Gives the innermost trace's state of the array, or null if the array is that call's own. */
    final ArrayState element(Object array, int index, long bits, Object reference, boolean write) {
        ArrayState innermost = null;
        for (Trace trace = top; trace != null; trace = trace.outer) {
            try {
                Slot slot = trace.slotOf(array);
                if (slot == null) {
                    break;
                }
                ArrayState state = trace.array(slot);
                if (innermost == null) {
                    innermost = state;
                } else {
                    innermost.shared = true;
                }
                if (write) {
                    state.write(index, bits, reference);
                } else {
                    state.read(index, bits, reference);
                }
            } catch (Throwable cause) {
                refuse(trace, cause);
            }
        }
        return innermost;
    }

    final void range(boolean reads, boolean writes, Object subject, int from, int count) {
        for (Trace trace = top; trace != null; trace = trace.outer) {
            try {
                trace.library.useRange(reads, writes, subject, from, count);
            } catch (Throwable cause) {
                refuse(trace, cause);
            }
        }
    }

    private void element(Seen seen, Object array, int index, long bits, Object reference, boolean write) {
        if (array == seen.fresher) {
            return;
        }
        Trace innermost = top;
        ArrayState state = element(array, index, bits, reference, write);
        if (top != innermost) {
            return;
        } else if (state == null) {
            seen.fresher = seen.fresh;
            seen.fresh = array;
        } else if (!state.shared) {
            seen.existing = array;
            seen.known = state.known;
            seen.shadow = state.shadow;
            seen.rewritable = state.rewritable;
        }
    }

    /** Zeros and NaNs take the long way, which compares bits. */
    private static boolean same(double a, double b) {
        return a == b && a != 0;
    }

    /** The arrays of one element type that the innermost trace met last. */
    private static final class Seen {
        boolean anyExisting;
        Object fresh;
        Object fresher;
        Object existing;
        boolean[] known;
        boolean[] rewritable;
        Object shadow;
    }
}
