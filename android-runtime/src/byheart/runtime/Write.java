package byheart.runtime;

import java.lang.reflect.Array;
import java.util.Map;
import java.util.Set;

/** One change that a call made to something that existed before it. */
final class Write {
    /** Sets the FieldSite `data` to `bits` or to the one handle. */
    static final int FIELD = 0;

    /** Copies the array `data`, or the handles, to `index`. */
    static final int ELEMENTS = 1;

    /** Adds the text `data`, or the handles. */
    static final int APPEND = 2;

    /** Empties the container first. */
    static final int REPLACE = 3;

    /** Sets a list's elements, which open iterators survive. */
    static final int SET_ITEMS = 4;

    /** The handles are a key and, for a map, its value. */
    static final int PUT = 5;

    static final int REMOVE = 6;

    /** Makes the output call numbered `index`, on the handles. */
    static final int OUTPUT = 7;

    final int form;
    final int slot;
    final int index;
    final long bits;
    final Object data;
    final int[] handles;

    Write(int form, int slot, int index, long bits, Object data, int[] handles) {
        this.form = form;
        this.slot = slot;
        this.index = index;
        this.bits = bits;
        this.data = data;
        this.handles = handles;
    }

    void apply(Object[] slots, Object[] created) throws Exception {
        Object target = slot < 0 ? null : slots[slot];
        if (form == FIELD) {
            ((FieldSite) data).set(target, bits, Entry.resolve(handles[0], slots, created));
            return;
        }
        Object[] objects = handles == null ? null : Entry.resolve(handles, slots, created);
        switch (form) {
            case ELEMENTS:
                Object source = objects == null ? data : objects;
                System.arraycopy(source, 0, target, index, Array.getLength(source));
                break;
            case SET_ITEMS:
                Containers.setItems(target, objects);
                break;
            case PUT:
                put(target, objects);
                break;
            case REMOVE:
                Containers.remove(target, objects[0]);
                break;
            case OUTPUT:
                Output.of(index).call(objects);
                break;
            default:
                if (form == REPLACE) {
                    Containers.clear(target);
                }
                if (objects == null) {
                    Containers.appendText(target, (String) data);
                } else {
                    Containers.append(target, objects);
                }
        }
    }

    long bytes() {
        return 48 + Values.bytes(data) + Values.bytes(handles);
    }

    @SuppressWarnings("unchecked")
    private static void put(Object target, Object[] objects) {
        if (target instanceof Map) {
            ((Map<Object, Object>) target).put(objects[0], objects[1]);
        } else {
            ((Set<Object>) target).add(objects[0]);
        }
    }
}
