package byheart.runtime;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * What twins call after each field access, with the value that the instruction used, so that no other thread
 * can come between the two. Most accesses are of no interest, and the aim is to say so in one comparison.
 */
public abstract class FieldHooks extends Recording {
    private static final int MASK = 255;
    private static final Cell[] NO_CELLS = new Cell[MASK + 1];

    /** The innermost trace's cell that each field was last accessed in. */
    private Cell[] recent = new Cell[MASK + 1];

    private final Set<Class<?>> slotClasses = new HashSet<Class<?>>();
    private final List<Guards.Guard[]> raised = new ArrayList<Guards.Guard[]>();

    /** Whether any slot is an object of the platform's, strings and arrays aside. */
    boolean hasLibrarySlots;

    private Object fresh;

    FieldHooks(Function function) {
        super(function);
    }

    public final void get(Object object, int value, int field) {
        if (object != fresh) {
            field(object, field, value, null, false);
        }
    }

    public final void get(Object object, long value, int field) {
        if (object != fresh) {
            field(object, field, value, null, false);
        }
    }

    public final void get(Object object, float value, int field) {
        if (object != fresh) {
            field(object, field, Float.floatToRawIntBits(value), null, false);
        }
    }

    public final void get(Object object, double value, int field) {
        if (object != fresh) {
            field(object, field, Double.doubleToRawLongBits(value), null, false);
        }
    }

    public final void get(Object object, Object value, int field) {
        if (object != fresh) {
            field(object, field, 0, value, false);
        }
    }

    public final void put(Object object, int value, int field) {
        if (object != fresh) {
            field(object, field, value, null, true);
        }
    }

    public final void put(Object object, long value, int field) {
        if (object != fresh) {
            field(object, field, value, null, true);
        }
    }

    public final void put(Object object, float value, int field) {
        if (object != fresh) {
            field(object, field, Float.floatToRawIntBits(value), null, true);
        }
    }

    public final void put(Object object, double value, int field) {
        if (object != fresh) {
            field(object, field, Double.doubleToRawLongBits(value), null, true);
        }
    }

    public final void put(Object object, Object value, int field) {
        if (object != fresh) {
            field(object, field, 0, value, true);
        }
    }

    public final void getStatic(int value, int field) {
        field(null, field, value, null, false);
    }

    public final void getStatic(long value, int field) {
        field(null, field, value, null, false);
    }

    public final void getStatic(float value, int field) {
        field(null, field, Float.floatToRawIntBits(value), null, false);
    }

    public final void getStatic(double value, int field) {
        field(null, field, Double.doubleToRawLongBits(value), null, false);
    }

    public final void getStatic(Object value, int field) {
        Cell cell = recent[field & MASK];
        if (cell == null || cell.id != field || cell.reference != value || cell.trace != top) {
            field(null, field, 0, value, false);
        }
    }

    public final void putStatic(int value, int field) {
        field(null, field, value, null, true);
    }

    public final void putStatic(long value, int field) {
        field(null, field, value, null, true);
    }

    public final void putStatic(float value, int field) {
        field(null, field, Float.floatToRawIntBits(value), null, true);
    }

    public final void putStatic(double value, int field) {
        field(null, field, Double.doubleToRawLongBits(value), null, true);
    }

    public final void putStatic(Object value, int field) {
        field(null, field, 0, value, true);
    }

    @Override
    void bound(Object object) {
        Class<?> type = object.getClass();
        if (type != String.class && slotClasses.add(type)) {
            Shape shape = Shape.ofClass(type);
            hasLibrarySlots |= shape.platform && shape.kind != Kind.ARRAY;
            hasOddSlots |= shape.mayBeOdd;
            Guards.Guard[] guards = shape.guards();
            Guards.raise(guards);
            raised.add(guards);
        }
    }

    @Override
    void topChanged() {
        fresh = null;
        if (top == null) {
            Guards.lower(raised);
            raised.clear();
            // A stand-in that has escaped keeps the recorder, which must not keep the app's objects.
            recent = NO_CELLS;
        }
    }

    final void field(Object object, FieldSite site, long bits, Object reference, boolean write) {
        for (Trace trace = top; trace != null; trace = trace.outer) {
            if (!report(trace, object, site, bits, reference, write)) {
                return;
            }
        }
    }

    private void field(Object object, int id, long bits, Object reference, boolean write) {
        Cell cell = recent[id & MASK];
        if (cell != null && cell.id == id && cell.slot.object == object && cell.trace == top) {
            if (cell.bits == bits && cell.reference == reference && (cell.written || !write)) {
                return;
            } else if (write && cell.written && top.outer == null && (reference == null || top.locking.published)) {
                cell.bits = bits;
                cell.reference = reference;
                return;
            }
        } else if (top == null) {
            return;
        }
        try {
            if (object != null && top.slotOf(object) == null) {
                fresh = object;
            } else {
                FieldSite site = FieldSite.of(id);
                field(object, site, bits, reference, write);
                if (top != null && top.lastCell != null && top.lastCell.site == site && !site.isVolatile) {
                    top.lastCell.id = id;
                    recent[id & MASK] = top.lastCell;
                }
            }
        } catch (Throwable cause) {
            refuseAll(cause);
        }
    }

    /** False if the object is the trace's own. */
    private boolean report(Trace trace, Object object, FieldSite site, long bits, Object reference, boolean write) {
        try {
            Slot slot = object == null ? trace.statics : trace.slotOf(object);
            if (slot == null) {
                return false;
            } else if (write) {
                trace.writeField(slot, site, bits, reference);
            } else {
                trace.readField(slot, site, bits, reference);
            }
        } catch (Throwable cause) {
            refuse(trace, cause);
        }
        return true;
    }
}
