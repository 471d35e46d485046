package byheart.runtime;

/** What a library call does with one of its operands. The summaries are written in these words. */
enum Use {
    /** Looks at all of an array, collection, builder or string. */
    READ,
    /** A READ that is made later, when the stream runs. */
    STREAM,
    /** Looks at all of it, and may change it. */
    WRITE,
    /** A WRITE that empties a map. */
    CLEAR,
    /** As WRITE, but through methods that a subclass may override. */
    EDIT,
    /** Overwrites all of an array without looking. */
    FILL,
    /** Adds to the end without looking. */
    APPEND,
    SIZE,
    /** The element at an index. */
    ITEM,
    /** The value under a key. */
    GET,
    HAS,
    /** As GET and HAS, in a call that can take a stand-in for a key of the app's. */
    FIND,
    PROBE,
    PUT,
    REMOVE,
    /** Appends to a sequence; puts in a set. */
    ADD,
    /** Adds each element of a collection or array. */
    ADD_ALL,
    /** Compares it with others by equals, hashCode or compareTo, but lets no hash code be seen. */
    KEY,
    /** Reads it, and uses each element as a key. */
    KEYS,
    EQUALS,
    /** Takes its text or its hash code. */
    VALUE,
    /** Reads it, and uses each element as a value. */
    VALUES,
    /** Reads all fields or elements. */
    FIELDS,
    /** What a reference or thread local holds. */
    REFERENT,
    /** Uses it in ways that are followed only for a platform object of the call's own. */
    SCRATCH,
    /** Uses it without calling back, which is followed only for an object of the call's own. */
    OWN,
    /** Goes through a Field or Constructor. */
    REFLECTS,
    MONITOR,
    /** The method belongs to the app: the receiver must have a twin of it. */
    TWIN;

    boolean changes() {
        return this == WRITE || this == EDIT || this == ADD || this == ADD_ALL || this == REMOVE;
    }
}
