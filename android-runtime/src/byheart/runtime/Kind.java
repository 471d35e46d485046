package byheart.runtime;

/** How the runtime treats the instances of a class. */
enum Kind {
    /** Immutable and compared by content: strings, boxes, big numbers, patterns. */
    VALUE,
    /** Compared by identity and never created anew: classes, enums, locales, charsets. */
    CONSTANT,
    /** All its state is in fields that reflection reaches. */
    OBJECT,
    ARRAY,
    /** StringBuilder and StringBuffer. */
    BUILDER,
    /** BitSet and EnumSet, which hold no slots. */
    BITS,
    /** A list or a deque. */
    SEQUENCE,
    SET,
    MAP,
    CONCURRENT_MAP,
    /** An empty, singleton or immutable collection. */
    FIXED,
    /** An unmodifiable view, or the list that Arrays.asList gives. */
    WRAPPER,
    /** A soft, weak or atomic reference. */
    REFERENCE,
    THREAD_LOCAL,
    /** Can be passed around, but not looked into if it existed before the call, nor rebuilt. */
    OPAQUE
}
