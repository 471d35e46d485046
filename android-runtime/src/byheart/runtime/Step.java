package byheart.runtime;

/** One read: where to look. What was seen there is on the trie's edge. */
final class Step {
    /** The argument numbered `index`, counting primitives and references separately. */
    static final int PRIMITIVE_ARGUMENT = 0;

    static final int REFERENCE_ARGUMENT = 1;

    /** The FieldSite `operand` of `slot`, or a static one. */
    static final int PRIMITIVE_FIELD = 2;

    static final int REFERENCE_FIELD = 3;
    static final int PRIMITIVE_ELEMENT = 4;
    static final int REFERENCE_ELEMENT = 5;
    static final int LENGTH = 6;

    /** `count` primitive elements from `index`, or as many as the array has. */
    static final int CHUNK = 7;

    /** The constant `operand`, which no read has reached. It needs a slot for its fields or its lock. */
    static final int CONSTANT = 8;

    /** The size of a container, after which ITEM steps give its elements in order. */
    static final int CONTENTS = 9;

    static final int ITEM = 10;

    /** The whole of a string builder or bit set. */
    static final int STATE = 11;

    static final int SIZE = 12;
    static final int LIST_ELEMENT = 13;

    /** The key is the slot `index`, or else `operand`. */
    static final int MAP_VALUE = 14;

    static final int HAS_KEY = 15;

    /** What a wrapper, reference or thread local holds. */
    static final int INNER = 16;

    static final int LOCALE = 17;
    static final int FORMAT_LOCALE = 18;

    /** The call takes the lock of `slot`. */
    static final int LOCK = 19;

    /** As MAP_VALUE, in a map that moves what is asked for to its end. */
    static final int TOUCHED_VALUE = 20;

    /** The keys with the hash `index`, after which ITEM steps give each of them and its value. */
    static final int CANDIDATES = 21;

    static final int NO_SLOT = -1;

    final int op;
    final int slot;
    final int index;
    final int count;
    final Object operand;

    Step(int op, int slot, int index, Object operand) {
        this(op, slot, index, 0, operand);
    }

    Step(int op, int slot, int index, int count, Object operand) {
        this.op = op;
        this.slot = slot;
        this.index = index;
        this.count = count;
        this.operand = operand;
    }

    /** Whether it looks only at arguments and the heap, with no help from a library. */
    boolean isPlain() {
        return op <= CONSTANT;
    }

    boolean sameAs(Step other) {
        return op == other.op && slot == other.slot && index == other.index && count == other.count
                && (operand == null ? other.operand == null : Values.same(operand, other.operand));
    }
}
