package byheart.runtime;

import java.util.Arrays;

/** The objects that a trace or a lookup has met, numbered in that order and found by identity. */
final class SlotTable {
    /** Up to here a scan beats an identity hash. */
    private static final int SCANNED = 8;

    private static final int FIRST_INDEX = 128;
    private static final int KEPT = 4096;

    Object[] objects = new Object[16];
    int size;

    /** Open addressing; holds slot numbers plus one. Null while the table is small. */
    private int[] index;

    int indexOf(Object object) {
        Object[] known = objects;
        int[] table = index;
        if (table == null) {
            for (int slot = size - 1; slot >= 0; slot--) {
                if (known[slot] == object) {
                    return slot;
                }
            }
            return -1;
        }
        int mask = table.length - 1;
        for (int at = System.identityHashCode(object) & mask; ; at = at + 1 & mask) {
            int slot = table[at] - 1;
            if (slot < 0 || known[slot] == object) {
                return slot;
            }
        }
    }

    /** Adds an object unless it is there already, and says whether it was new. */
    boolean add(Object object) {
        if (size < SCANNED) {
            if (indexOf(object) >= 0) {
                return false;
            }
        } else {
            if (index == null || 2 * size >= index.length) {
                index = new int[index == null ? FIRST_INDEX : 4 * index.length];
                for (int slot = 0; slot < size; slot++) {
                    enter(objects[slot], slot);
                }
            }
            if (!enter(object, size)) {
                return false;
            }
        }
        append(object);
        return true;
    }

    /** Leaves the index alone, so others call it only on a table that is never added to. */
    void append(Object object) {
        if (size == objects.length) {
            objects = Arrays.copyOf(objects, 2 * size);
        }
        objects[size++] = object;
    }

    void clear() {
        if (objects.length > KEPT) {
            objects = new Object[16];
        } else {
            for (int slot = 0; slot < size; slot++) {
                objects[slot] = null;
            }
        }
        size = 0;
        index = null;
    }

    private boolean enter(Object object, int slot) {
        int[] table = index;
        int mask = table.length - 1;
        int at = System.identityHashCode(object) & mask;
        for (; table[at] != 0; at = at + 1 & mask) {
            if (objects[table[at] - 1] == object) {
                return false;
            }
        }
        table[at] = slot + 1;
        return true;
    }
}
