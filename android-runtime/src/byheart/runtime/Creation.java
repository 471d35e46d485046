package byheart.runtime;

import java.lang.reflect.Array;

/** How to make anew one object that a call created, or to name a constant that it used. */
final class Creation {
    /** `data` itself. */
    static final int CONSTANT = 0;

    /** A copy of the value `data`. */
    static final int VALUE = 1;

    /** A copy of `data`. */
    static final int PRIMITIVE_ARRAY = 2;

    static final int REFERENCE_ARRAY = 3;

    /** Has `fields`, with `bits` or `handles`; the other fields are zero. */
    static final int OBJECT = 4;

    /** Holds the text `data`. */
    static final int BUILDER = 5;

    /** Holds `handles`; `data` is its prototype, if it needs one. */
    static final int COLLECTION = 6;

    /** These two take their `handles` at birth, so those come earlier in the entry. */
    static final int WRAPPER = 7;

    static final int SINGLETON = 8;

    final int form;
    final Class<?> type;
    final Object data;
    int capacity;
    FieldSite[] fields;
    long[] bits;
    int[] handles;

    Creation(int form, Class<?> type, Object data) {
        this.form = form;
        this.type = type;
        this.data = data;
    }

    Object allocate(Object[] slots, Object[] created) throws Exception {
        switch (form) {
            case CONSTANT:
                return data;
            case VALUE:
                return type == String.class ? new String((String) data) : Values.copy(data);
            case PRIMITIVE_ARRAY:
                return Elements.copyAll(data);
            case REFERENCE_ARRAY:
                return Array.newInstance(type.getComponentType(), handles.length);
            case OBJECT:
                return Internals.UNSAFE.allocateInstance(type);
            case WRAPPER:
                return Containers.wrap(type, Entry.resolve(handles[0], slots, created));
            case SINGLETON:
                return Containers.singleton(type, Entry.resolve(handles, slots, created));
            default:
                return Containers.create(type, capacity, data);
        }
    }

    /** True if the object has fields of its own. */
    boolean fill(Object object, Object[] slots, Object[] created) throws Exception {
        switch (form) {
            case OBJECT:
                for (int i = 0; i < fields.length; i++) {
                    int handle = handles[i];
                    fields[i].set(object, bits[i], handle == Entry.NULL ? null : Entry.resolve(handle, slots, created));
                }
                return true;
            case REFERENCE_ARRAY:
                Object[] array = (Object[]) object;
                for (int i = 0; i < handles.length; i++) {
                    array[i] = Entry.resolve(handles[i], slots, created);
                }
                return false;
            case BUILDER:
                Containers.appendText(object, (String) data);
                return false;
            case COLLECTION:
                Containers.append(object, Entry.resolve(handles, slots, created));
                return false;
            default:
                return false;
        }
    }

    long bytes() {
        long fieldBytes = fields == null ? 0 : 48 + 12L * fields.length;
        return 48 + Values.bytes(data) + fieldBytes + (handles == null ? 0 : 24 + 4L * handles.length);
    }
}
