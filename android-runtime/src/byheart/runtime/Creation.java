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

    /** Makes anything but a CONSTANT or an OBJECT. */
    Object allocate(Object[] slots, Object[] created) throws Exception {
        switch (form) {
            case VALUE:
                return type == String.class ? new String((String) data) : Values.copy(data);
            case PRIMITIVE_ARRAY:
                return Elements.copyAll(data);
            case REFERENCE_ARRAY:
                return Array.newInstance(type.getComponentType(), handles.length);
            case WRAPPER:
                return Containers.wrap(type, Entry.resolve(handles[0], slots, created));
            case SINGLETON:
                return Containers.singleton(type, Entry.resolve(handles, slots, created));
            default:
                return Containers.create(type, capacity, data);
        }
    }

    /** Gives its contents to anything but an OBJECT. */
    void fill(Object object, Object[] slots, Object[] created) {
        if (form == REFERENCE_ARRAY) {
            Entry.resolveInto((Object[]) object, handles, slots, created);
        } else if (form == BUILDER) {
            Containers.appendText(object, (String) data);
        } else if (form == COLLECTION && handles.length > 0) {
            Containers.append(object, Entry.resolve(handles, slots, created));
        }
    }

    long bytes() {
        long fieldBytes = fields == null ? 0 : 48 + 12L * fields.length;
        return 48 + Values.bytes(data) + fieldBytes + (handles == null ? 0 : 24 + 4L * handles.length);
    }
}
