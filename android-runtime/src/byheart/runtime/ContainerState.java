package byheart.runtime;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.ConcurrentModificationException;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.TreeSet;

/**
 * What a recording has done to an existing collection or string builder. It starts by noting single
 * queries and appends, and reads the whole contents only when a call needs them.
 */
final class ContainerState {
    /** The Object[] of elements, or the state of a builder or bit set, as it was before the call. */
    Object before;

    /** The size before the first append, or -1. */
    int appendedAt = -1;

    boolean overwritten;

    /** For a map or set: each key put or removed, in order, followed by whether it was put. */
    final List<Object> keyChanges = new ArrayList<Object>();

    private final Set<Object> valuesKnown = new HashSet<Object>();
    private final Set<Object> presenceKnown = new HashSet<Object>();
    private final Trace trace;
    private final Slot slot;
    private final Shape shape;
    private final boolean accessOrdered;
    private boolean sizeKnown;

    /** How many locks the trace had taken when the container was last used. */
    private int locksTaken;

    /** Fails once the list's structure changes, as the iterators of the call's callers would. */
    private Iterator<?> witness;

    ContainerState(Trace trace, Slot slot, Shape shape) throws Exception {
        if (shape.selfLocking && !slot.confined) {
            throw Refusal.of("synchronizes on a shared", slot.object);
        }
        accessOrdered = Containers.isAccessOrdered(slot.object);
        if (!accessOrdered) {
            Containers.requireInert(slot.object);
        }
        this.trace = trace;
        this.slot = slot;
        this.shape = shape;
        trace.plain = false;
        trace.expose();
        if (shape.kind == Kind.BITS) {
            trace.unseal();
        }
    }

    /** Comes before each use. What was known is read again under a lock, and after one. */
    void admit(Use use) throws Exception {
        if (accessOrdered && use != Use.GET && use != Use.HAS && use != Use.SIZE) {
            Containers.requireInert(slot.object);
        }
        boolean changed = overwritten || appendedAt >= 0 || !keyChanges.isEmpty();
        boolean held = trace.locking.isHeld();
        if (changed || use != Use.READ && use != Use.SIZE && use != Use.ITEM && use != Use.GET && use != Use.HAS) {
            trace.locking.change(slot.object);
        }
        if (!changed && (held || locksTaken != trace.locking.taken)) {
            sizeKnown = false;
            valuesKnown.clear();
            presenceKnown.clear();
            before = locksTaken == trace.locking.taken ? before : null;
        }
        locksTaken = trace.locking.taken;
    }

    void readAll() throws Exception {
        if (before != null) {
            return;
        }
        trace.locking.scan();
        if (!keyChanges.isEmpty()) {
            throw Refusal.of("changes and then scans an existing", slot.object);
        }
        if (shape.kind == Kind.BUILDER || shape.kind == Kind.BITS) {
            Object state = Containers.state(slot.object);
            before = appendedAt < 0 ? state : ((String) state).substring(0, appendedAt);
            trace.sawContent(step(Step.STATE, 0, null), 0, before);
        } else {
            Object[] elements = Containers.elements(slot.object);
            int size = appendedAt < 0 ? Containers.size(slot.object) : appendedAt;
            before = elements = appendedAt < 0 ? elements : Arrays.copyOf(elements, size);
            trace.sawBits(step(Step.CONTENTS, 0, null), size);
            for (int i = 0; i < elements.length; i++) {
                trace.sawReference(step(Step.ITEM, i, null), elements[i]);
            }
            watchStructure();
        }
        overwritten |= appendedAt >= 0;
    }

    void overwrite() throws Exception {
        requireWritable(shape.kind == Kind.BUILDER || shape.kind == Kind.SEQUENCE);
        readAll();
        overwritten = true;
    }

    void append() throws Exception {
        if (before != null || shape.kind != Kind.BUILDER && shape.kind != Kind.SEQUENCE) {
            overwrite();
        } else if (appendedAt < 0) {
            requireWritable(true);
            appendedAt = Containers.size(slot.object);
            watchStructure();
        }
    }

    void readSize() throws Exception {
        if (appendedAt >= 0 || !keyChanges.isEmpty() || shape.kind == Kind.BITS) {
            readAll();
        } else if (before == null && !sizeKnown) {
            sizeKnown = true;
            trace.sawBits(step(Step.SIZE, 0, null), Containers.size(slot.object));
        }
    }

    void readElement(int index) throws Exception {
        if (appendedAt >= 0 || shape.base != ArrayList.class) {
            readAll();
        } else if (before == null && index >= 0 && index < Containers.size(slot.object) && valuesKnown.add(index)) {
            trace.sawReference(step(Step.LIST_ELEMENT, index, null), ((List<?>) slot.object).get(index));
        }
    }

    void readValue(Object key) throws Exception {
        if (!answersByKey()) {
            readAll();
        } else if (accessOrdered || valuesKnown.add(key)) {
            Step step = keyed(trace, accessOrdered ? Step.TOUCHED_VALUE : Step.MAP_VALUE, slot, key);
            if (step != null) {
                Object map = slot.object;
                trace.sawReference(step, accessOrdered ? Containers.touch(map, key) : Containers.get(map, key));
            }
        }
    }

    void readPresence(Object key) throws Exception {
        if (!answersByKey()) {
            readAll();
        } else if (presenceKnown.add(key)) {
            Step step = keyed(trace, Step.HAS_KEY, slot, key);
            if (step != null) {
                trace.sawBits(step, Containers.has(slot.object, key) ? 1 : 0);
            }
        }
    }

    /** A put or a remove. Each returns what was there, and so reads it first. */
    void changeKey(Object key, boolean put) throws Exception {
        if (shape.kind == Kind.SEQUENCE) {
            overwrite();
            return;
        }
        // Where a new key lands in the iteration order depends on a capacity that no read reveals.
        // An EnumMap takes only its own kind of key, which shows only in the keys that it has.
        // A TreeSet may be a view of another, with a range of its own.
        requireWritable(answersByKey() && !(slot.object instanceof TreeSet)
                && !(slot.object instanceof EnumMap && Containers.get(slot.object, key) == null));
        if (shape.kind == Kind.MAP) {
            readValue(key);
        } else {
            readPresence(key);
        }
        presenceKnown.add(key);
        trace.countEffect();
        keyChanges.add(key);
        keyChanges.add(put);
    }

    boolean isSettled(Use use) {
        boolean looks = use == Use.READ || use == Use.SIZE || use == Use.ITEM;
        return before != null && (looks || overwritten && (use == Use.WRITE || use == Use.APPEND));
    }

    /** The step for a query by key; null if the key is an object of the call's own, which can't be there. */
    static Step keyed(Trace trace, int op, Slot container, Object key) {
        if (key == null || Node.tagOf(key) != Node.CLASS) {
            return new Step(op, container.number, Step.NO_SLOT, key);
        }
        Slot slot = trace.slotOf(key);
        return slot == null ? null : new Step(op, container.number, slot.number, null);
    }

    /** Whether iterators that were open on the container before the call would now fail. */
    boolean structureChanged() {
        try {
            if (witness != null) {
                witness.next();
            }
            return false;
        } catch (NoSuchElementException empty) {
            return false;
        } catch (ConcurrentModificationException changed) {
            return true;
        }
    }

    private void watchStructure() {
        if (witness == null && slot.object instanceof List) {
            witness = ((List<?>) slot.object).iterator();
        }
    }

    private boolean answersByKey() {
        boolean keyed = shape.kind == Kind.MAP || shape.kind == Kind.SET;
        return keyed && before == null;
    }

    private void requireWritable(boolean supported) {
        if (!supported || !shape.platform) {
            throw Refusal.of("changes an existing", slot.object);
        }
        trace.wrote();
        trace.locking.published |= shape.kind != Kind.BUILDER;
    }

    private Step step(int op, int index, Object operand) {
        return new Step(op, slot.number, index, operand);
    }
}
