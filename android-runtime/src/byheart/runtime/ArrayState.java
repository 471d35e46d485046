package byheart.runtime;

import java.lang.reflect.Array;
import java.util.Arrays;
import java.util.BitSet;

/** Which elements of an existing array a recording has read or written, and their values. */
final class ArrayState {
    /** The first few elements are read singly, so that a call which looks at little depends on little. */
    private static final int SINGLE_READS = 16;

    private static final int CHUNK = 32;
    private static final int MAX_CHUNK = 1024;
    private static final int MAX_LENGTH = 1 << 22;

    final BitSet written = new BitSet();
    final int length;

    /** The value that each known element should now have. */
    final Object shadow;

    final boolean[] known;

    /** Elements that a hook has seen written, so that another store needs only to reach the shadow. */
    final boolean[] rewritable;

    /** An enclosing trace has the array too, and must hear of elements that this one has read ahead. */
    boolean shared;

    private final Trace trace;
    private final Slot slot;
    private int readCount;
    private boolean lengthRead;

    /** Between these, library code has read the array or written it, where no hook saw the values. */
    private int lentFrom = MAX_LENGTH;

    private int lentEnd;
    private BitSet lentToWrite;

    ArrayState(Trace trace, Slot slot, int length) {
        if (length > MAX_LENGTH) {
            throw Refusal.once("uses an array of more than " + MAX_LENGTH + " elements");
        }
        this.trace = trace;
        this.slot = slot;
        this.length = length;
        known = new boolean[length];
        rewritable = new boolean[length];
        shadow = Array.newInstance(slot.object.getClass().getComponentType(), length);
    }

    void readLength() {
        if (!lengthRead) {
            lengthRead = true;
            trace.sawBits(new Step(Step.LENGTH, slot.number, 0, null), length);
        }
    }

    void read(int index, long bits, Object reference) {
        boolean primitive = !(shadow instanceof Object[]);
        if (!known[index]) {
            if (primitive && ++readCount > SINGLE_READS) {
                readAround(index);
            } else {
                remember(index, bits, reference);
                sawElement(index, bits, reference);
                return;
            }
        }
        boolean same = primitive ? Elements.bits(shadow, index) == bits : ((Object[]) shadow)[index] == reference;
        if (!same && (lentToWrite == null || !lentToWrite.get(index))) {
            throw Refusal.race();
        }
    }

    void write(int index, long bits, Object reference) {
        // Replay must not reach a store that would now be out of bounds.
        if (!known[index]) {
            readLength();
        }
        remember(index, bits, reference);
        written.set(index);
        rewritable[index] = true;
        trace.wrote();
        if (shadow instanceof Object[]) {
            trace.stored(reference);
        }
    }

    /** Library code is about to read these elements. It will throw if they are out of range. */
    void lendToRead(int from, int count) {
        if (inRange(from, count)) {
            lend(from, count);
            trace.locking.scan();
            for (int start = from, end; start < from + count; start = end + 1) {
                end = start;
                while (end < from + count && !known[end]) {
                    end++;
                }
                if (end > start) {
                    readRun(start, end - start);
                }
            }
        }
    }

    /** Library code is about to write all of these elements. */
    void lendToWrite(int from, int count) {
        if (inRange(from, count)) {
            lend(from, count);
            trace.locking.change(slot.object);
            if (lentToWrite == null) {
                lentToWrite = new BitSet();
            }
            trace.wrote();
            trace.expose();
            trace.locking.published |= shadow instanceof Object[];
            lentToWrite.set(from, from + count);
            Arrays.fill(known, from, from + count, true);
            written.set(from, from + count);
        }
    }

    void forgetValues() {
        settle();
        Arrays.fill(known, false);
        for (int i = written.nextSetBit(0); i >= 0; i = written.nextSetBit(i + 1)) {
            known[i] = true;
        }
    }

    /** Brings the shadow up to date, and refuses if the array changed in a way that no hook announced. */
    void settle() {
        Object array = slot.object;
        for (int i = lentFrom; i < lentEnd; i++) {
            if (!known[i]) {
                continue;
            } else if (lentToWrite != null && lentToWrite.get(i)) {
                System.arraycopy(array, i, shadow, i, 1);
            } else if (array instanceof Object[]
                    ? ((Object[]) array)[i] != ((Object[]) shadow)[i]
                    : Elements.bits(array, i) != Elements.bits(shadow, i)) {
                throw Refusal.race();
            }
        }
    }

    private void lend(int from, int count) {
        lentFrom = Math.min(lentFrom, from);
        lentEnd = Math.max(lentEnd, from + count);
    }

    private boolean inRange(int from, int count) {
        return from >= 0 && count > 0 && from <= length - count;
    }

    /** Reads the aligned chunk around an element, less whatever the call has overwritten. */
    private void readAround(int index) {
        int size = readCount > 4 * SINGLE_READS ? MAX_CHUNK : CHUNK;
        int from = index - index % size;
        for (int i = written.nextSetBit(from); i >= 0 && i < index; i = written.nextSetBit(i + 1)) {
            from = i + 1;
        }
        int end = index - index % size + size;
        int next = written.nextSetBit(index);
        readRun(from, (next < 0 ? end : Math.min(next, end)) - from);
    }

    private void readRun(int from, int wanted) {
        int count = Math.min(wanted, length - from);
        if (shadow instanceof Object[]) {
            for (int i = from; i < from + count; i++) {
                Object element = ((Object[]) slot.object)[i];
                remember(i, 0, element);
                sawElement(i, 0, element);
            }
            return;
        }
        Object chunk = Elements.copy(slot.object, from, count);
        for (int i = from; i < from + count; i++) {
            if (known[i] && Elements.bits(shadow, i) != Elements.bits(chunk, i - from)) {
                throw Refusal.race();
            }
        }
        System.arraycopy(chunk, 0, shadow, from, count);
        Arrays.fill(known, from, from + count, true);
        trace.sawContent(new Step(Step.CHUNK, slot.number, from, wanted, null), count, chunk);
    }

    private void sawElement(int index, long bits, Object reference) {
        if (shadow instanceof Object[]) {
            trace.sawReference(new Step(Step.REFERENCE_ELEMENT, slot.number, index, null), reference);
        } else {
            trace.sawBits(new Step(Step.PRIMITIVE_ELEMENT, slot.number, index, null), bits);
        }
    }

    private void remember(int index, long bits, Object reference) {
        known[index] = true;
        if (shadow instanceof Object[]) {
            ((Object[]) shadow)[index] = reference;
        } else {
            Elements.set(shadow, index, bits);
        }
    }
}
