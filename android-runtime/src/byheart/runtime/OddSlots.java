package byheart.runtime;

import java.io.PrintStream;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/**
 * Objects that library code may look into, or hand out, where no summary says so. Few traces have a slot for
 * one, so they are looked for only at the end.
 */
final class OddSlots {
    /** The call took a view of an existing map, which the map may have kept from an earlier time. */
    boolean tookView;

    boolean tookViewOfWrapper;
    boolean askedForNull;

    /** Whether a slot of this class needs looking at. */
    static boolean mayBeOdd(Shape shape) {
        return isOddValue(shape) || PrintStream.class.isAssignableFrom(shape.type) || isView(shape)
                || shape.kind == Kind.FIXED || shape.kind == Kind.WRAPPER;
    }

    /** An entry would keep a stream alive, and with it whatever the stream writes to. */
    static boolean canBeKept(SlotTable slots) {
        for (int number = 0; number < slots.size; number++) {
            Object object = slots.objects[number];
            if (object instanceof PrintStream && object != System.out && object != System.err) {
                return false;
            }
        }
        return true;
    }

    void requireHarmless(SlotTable slots) {
        if (!canBeKept(slots)) {
            throw Refusal.once("uses a PrintStream other than the standard ones");
        }
        for (int number = 0; number < slots.size; number++) {
            Object object = slots.objects[number];
            Shape shape = Shape.of(object);
            boolean wrapsView = (shape.kind == Kind.FIXED || shape.kind == Kind.WRAPPER)
                    && object instanceof Collection && !(object instanceof List);
            if (isOddValue(shape)) {
                throw Refusal.of("may let library code compare a", object);
            } else if (tookView && isView(shape) || tookViewOfWrapper && wrapsView) {
                throw Refusal.of("takes a view of a map, which may be an existing", object);
            } else if (askedForNull && shape.type.getName().equals("java.util.ImmutableCollections$ListN")) {
                // Whether it throws depends on how it was made.
                throw Refusal.of("may look for null in a", object);
            }
        }
    }

    /** A subclass of BigDecimal or BigInteger, whose digits are in no field that a trace reads. */
    private static boolean isOddValue(Shape shape) {
        return !shape.platform && Kinds.ofPlatformClass(shape.base) == Kind.VALUE;
    }

    private static boolean isView(Shape shape) {
        return shape.platform && shape.kind == Kind.OPAQUE
                && (Collection.class.isAssignableFrom(shape.type) || Map.Entry.class.isAssignableFrom(shape.type));
    }
}
