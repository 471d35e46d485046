package byheart.runtime;

import java.lang.reflect.InvocationTargetException;
import java.util.Set;

/**
 * The effects of one recorded call, or the reason why its path is refused. Effects name objects by handle:
 * a slot's number, NULL, or below that a creation.
 */
final class Entry extends Eviction.Candidate {
    static final int NULL = -1;

    private static final Object[] NOTHING_CREATED = new Object[0];

    String refusal;
    Creation[] creations;
    Write[] writes;
    Pin[] pins;
    long resultBits;
    int result = NULL;
    Set<Class<?>> initialized;
    boolean plain;
    boolean storable;

    /** How many calls of recursive functions it stands for, itself aside. */
    int innerCalls;

    /** What the effects alone take; `size` adds the nodes that the entry brought to the trie. */
    long ownBytes = 96;

    Function function;
    Node leaf;
    boolean evicted;
    Microcache.Answer answer;

    /** Another entry for the same reads, with other pins. */
    volatile Entry next;

    /** Written once new objects are complete, for the sake of threads that reach them by a race. */
    private static volatile boolean published;

    static Entry refused(String reason) {
        Entry entry = new Entry();
        entry.refusal = reason;
        entry.pins = new Pin[0];
        entry.ownBytes += Values.bytes(reason);
        return entry;
    }

    static int handleOfCreation(int index) {
        return NULL - 1 - index;
    }

    static Object resolve(int handle, Object[] slots, Object[] created) {
        return handle >= 0 ? slots[handle] : handle == NULL ? null : created[NULL - 1 - handle];
    }

    static Object[] resolve(int[] handles, Object[] slots, Object[] created) {
        return resolveInto(new Object[handles.length], handles, slots, created);
    }

    static Object[] resolveInto(Object[] objects, int[] handles, Object[] slots, Object[] created) {
        for (int i = 0; i < handles.length; i++) {
            int handle = handles[i];
            objects[i] = handle < NULL ? created[NULL - 1 - handle] : resolve(handle, slots, created);
        }
        return objects;
    }

    boolean pinsHold(Object[] slots) {
        for (Pin pin : pins) {
            if (slots[pin.slot] == pin.literal != pin.identical) {
                return false;
            }
        }
        return true;
    }

    Object[] create(Object[] slots) throws Exception {
        if (creations.length == 0) {
            return NOTHING_CREATED;
        }
        Creation[] all = creations;
        Object[] created = new Object[all.length];
        for (int i = 0; i < all.length; i++) {
            Creation creation = all[i];
            // The two commonest are spared a call, which is most of their cost in an interpreter.
            created[i] = creation.form == Creation.CONSTANT ? creation.data
                    : creation.form == Creation.OBJECT ? Internals.UNSAFE.allocateInstance(creation.type)
                    : creation.allocate(slots, created);
        }
        boolean hasFields = false;
        for (int i = 0; i < all.length; i++) {
            if (all[i].form == Creation.OBJECT) {
                FieldSite.setAll(created[i], all[i], slots, created);
                hasFields = true;
            } else if (all[i].form > Creation.PRIMITIVE_ARRAY) {
                all[i].fill(created[i], slots, created);
            }
        }
        if (hasFields) {
            published = true;
        }
        return created;
    }

    boolean givesOutput() {
        return writes.length > 0 && writes[0].form == Write.OUTPUT;
    }

    void applyWrites(Object[] slots, Object[] created) throws Exception {
        int made = 0;
        try {
            for (; made < writes.length; made++) {
                writes[made].apply(slots, created);
            }
        } catch (InvocationTargetException ofOutputCall) {
            throw new Output.Failed(made);
        }
    }

    @Override
    long savedNs() {
        return refusal == null ? function.profit.savedPerHitNs() : 0;
    }

    /** Whether a string slot is a given literal. Code can tell by `==`, and may have returned either. */
    static final class Pin {
        final int slot;
        final String literal;
        final boolean identical;

        Pin(int slot, String literal, boolean identical) {
            this.slot = slot;
            this.literal = literal;
            this.identical = identical;
        }
    }
}
