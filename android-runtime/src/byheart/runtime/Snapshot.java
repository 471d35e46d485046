package byheart.runtime;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;

/** Turns a finished trace into an entry: its writes, its result, and the new objects that those reach. */
final class Snapshot {
    private static final int MAX_CREATIONS = 200000;
    private static final int MAX_WRAPPING = 32;

    private final Trace trace;
    private final SlotTable created = new SlotTable();
    private final List<Creation> creations = new ArrayList<Creation>();
    private final List<Write> writes = new ArrayList<Write>();
    private final BitSet stringsPinned = new BitSet();
    private int wrapping;

    private Snapshot(Trace trace) {
        this.trace = trace;
    }

    static Entry of(Trace trace, long resultBits, Object result) throws Exception {
        return new Snapshot(trace).take(resultBits, result);
    }

    private Entry take(long resultBits, Object result) throws Exception {
        trace.requireUndisturbed();
        trace.locking.requireReplayable();
        Entry entry = new Entry();
        entry.resultBits = resultBits;
        entry.result = handle(result);
        // Output comes first: it can fail, and the call must then run with nothing written yet.
        for (Object[] call : trace.outputs) {
            int[] operands = handles((Object[]) Elements.copy(call, 1, call.length - 1));
            writes.add(new Write(Write.OUTPUT, Step.NO_SLOT, ((Output) call[0]).id, 0, null, operands));
        }
        for (Cell cell : trace.writtenCells) {
            int[] value = {handle(cell.reference)};
            writes.add(new Write(Write.FIELD, cell.slot.number, 0, cell.bits, cell.site, value));
        }
        for (int number = 0; number < trace.objects.size; number++) {
            Slot slot = trace.slot(number);
            if (slot.array != null) {
                addArrayWrites(slot);
            } else if (slot.container != null) {
                addContainerWrites(slot);
            }
        }
        // Describing one creation finds more, which join the end of the list: no recursion, however deep.
        for (int i = 0; i < creations.size(); i++) {
            Creation creation = creations.get(i);
            describe(creation, created.objects[i]);
            entry.ownBytes += creation.bytes();
        }
        for (Write write : writes) {
            entry.ownBytes += write.bytes();
        }
        entry.creations = creations.toArray(new Creation[0]);
        entry.writes = writes.toArray(new Write[0]);
        entry.pins = trace.pins.toArray(new Entry.Pin[0]);
        entry.initialized = trace.initialized;
        entry.plain = trace.plain && !trace.boundToProcess;
        entry.innerCalls = trace.innerCalls;
        entry.storable = !trace.boundToProcess;
        return entry;
    }

    private void addArrayWrites(Slot slot) throws Exception {
        ArrayState array = slot.array;
        array.settle();
        for (int from = array.written.nextSetBit(0); from >= 0; ) {
            int end = array.written.nextClearBit(from);
            Object run = Elements.copy(array.shadow, from, end - from);
            int[] elements = run instanceof Object[] ? handles((Object[]) run) : null;
            writes.add(new Write(Write.ELEMENTS, slot.number, from, 0, elements == null ? run : null, elements));
            from = array.written.nextSetBit(end);
        }
    }

    private void addContainerWrites(Slot slot) throws Exception {
        ContainerState state = slot.container;
        Object container = slot.object;
        for (int i = 0; i < state.keyChanges.size(); i += 2) {
            Object key = state.keyChanges.get(i);
            Object value = container instanceof Map ? Containers.get(container, key) : null;
            int form = (Boolean) state.keyChanges.get(i + 1) ? Write.PUT : Write.REMOVE;
            addWrite(form, slot, new Object[] {key, value});
        }
        if (state.before == null && state.appendedAt < 0) {
            return;
        }
        Object now = container instanceof CharSequence || Shape.of(container).kind == Kind.BITS
                ? Containers.state(container)
                : Containers.elements(container);
        if (state.before == null && (now instanceof String || ((Object[]) now).length > state.appendedAt)) {
            int from = state.appendedAt;
            addWrite(Write.APPEND, slot, now instanceof String
                    ? ((String) now).substring(from)
                    : Elements.copy(now, from, ((Object[]) now).length - from));
            return;
        } else if (state.before == null) {
            if (state.structureChanged()) {
                throw Refusal.of("appends nothing to, and so fails the iterators of, an existing", container);
            }
            return;
        } else if (container instanceof ArrayDeque && appendsToDeque(slot, (Object[]) state.before, (Object[]) now)) {
            return;
        }
        boolean restructured = now instanceof Object[] && state.structureChanged();
        boolean same = now instanceof Object[]
                ? Containers.identical((Object[]) state.before, (Object[]) now)
                : Values.same(state.before, now);
        // A string may have been stored over itself, from a literal, so the same elements are still written.
        if (same && !restructured && !(state.overwritten && now instanceof Object[])) {
            return;
        } else if (!state.overwritten) {
            throw Refusal.of("changes through a view an existing", container);
        }
        addWrite(container instanceof List && !restructured ? Write.SET_ITEMS : Write.REPLACE, slot, now);
    }

    /** Emptying a deque would move its ends, and so upset an iterator that a push and a pop leave in peace. */
    private boolean appendsToDeque(Slot slot, Object[] before, Object[] now) throws Exception {
        if (now.length < before.length || !Containers.identical(before, Arrays.copyOf(now, before.length))) {
            return false;
        }
        if (slot.container.overwritten) {
            // This pins the strings, any of which may have been put back from a literal.
            handles(before);
        }
        if (now.length > before.length) {
            addWrite(Write.APPEND, slot, Elements.copy(now, before.length, now.length - before.length));
        }
        return true;
    }

    private void addWrite(int form, Slot slot, Object content) throws Exception {
        int[] elements = content instanceof String ? null : handles((Object[]) content);
        writes.add(new Write(form, slot.number, 0, 0, elements == null ? content : null, elements));
    }

    private int[] handles(Object[] objects) throws Exception {
        int[] handles = new int[objects.length];
        for (int i = 0; i < objects.length; i++) {
            handles[i] = handle(objects[i]);
        }
        return handles;
    }

    private int handle(Object object) throws Exception {
        if (object == null) {
            return Entry.NULL;
        }
        int slot = trace.objects.indexOf(object);
        if (slot >= 0) {
            if (object instanceof String && !stringsPinned.get(slot)) {
                stringsPinned.set(slot);
                trace.pinIfInterned(slot, (String) object);
            }
            return slot;
        }
        int index = created.indexOf(object);
        if (index < 0) {
            if (creations.size() == MAX_CREATIONS) {
                throw new Refusal("creates more than " + MAX_CREATIONS + " objects");
            }
            Creation creation = outline(object);
            index = creations.size();
            created.add(object);
            creations.add(creation);
        }
        return Entry.handleOfCreation(index);
    }

    /** Says how to allocate an object. What it refers to is left to describe. */
    private Creation outline(Object object) throws Exception {
        if (object instanceof String) {
            boolean literal = Values.isInterned((String) object);
            return new Creation(literal ? Creation.CONSTANT : Creation.VALUE, String.class,
                    literal ? object : Values.copy(object));
        }
        Shape shape = Shape.of(object);
        Class<?> type = shape.type;
        if (Values.isConstant(object, shape.kind)) {
            return new Creation(Creation.CONSTANT, type, object);
        } else if (shape.kind == Kind.OBJECT || !shape.platform && shape.base == ArrayList.class) {
            Internals.requireAllocation();
            return new Creation(Creation.OBJECT, type, null);
        } else if (shape.platform && !Values.hasInlineFlags(object)) {
            switch (shape.kind) {
                case VALUE:
                case BITS:
                    return new Creation(Creation.VALUE, type, Values.copy(object));
                case ARRAY:
                    return object instanceof Object[]
                            ? new Creation(Creation.REFERENCE_ARRAY, type, null)
                            : new Creation(Creation.PRIMITIVE_ARRAY, type, Elements.copyAll(object));
                case BUILDER:
                    return new Creation(Creation.BUILDER, type, object.toString());
                case SEQUENCE:
                case SET:
                case MAP:
                    return new Creation(Creation.COLLECTION, type, Containers.prototype(object));
                case WRAPPER:
                    return around(Creation.WRAPPER, type, new Object[] {Containers.inner(object)});
                default:
                    if (type.getName().startsWith("java.util.Collections$Singleton")) {
                        return around(Creation.SINGLETON, type, Containers.elements(object));
                    }
            }
        }
        throw Refusal.of("lets escape a new", object);
    }

    private Creation around(int form, Class<?> type, Object[] contents) throws Exception {
        if (++wrapping > MAX_WRAPPING) {
            throw new Refusal("nests wrappers more than " + MAX_WRAPPING + " deep");
        }
        Creation creation = new Creation(form, type, null);
        creation.handles = handles(contents);
        wrapping--;
        return creation;
    }

    private void describe(Creation creation, Object object) throws Exception {
        if (creation.form == Creation.OBJECT) {
            describeFields(creation, object);
        } else if (creation.form == Creation.REFERENCE_ARRAY) {
            creation.handles = handles((Object[]) object);
        } else if (creation.form == Creation.BUILDER) {
            creation.capacity = Containers.capacity(object);
        } else if (creation.form == Creation.COLLECTION) {
            Object[] elements = Containers.elements(object);
            creation.capacity = Containers.capacity(object);
            creation.handles = handles(elements);
            if (creation.type == HashMap.class || creation.type == HashSet.class) {
                requireRebuildable(creation, elements);
            }
        }
    }

    private void describeFields(Creation creation, Object object) throws Exception {
        FieldSite[] all = Shape.of(object).fields();
        FieldSite[] fields = new FieldSite[all.length];
        long[] bits = new long[all.length];
        int[] handles = new int[all.length];
        int count = 0;
        for (FieldSite site : all) {
            fields[count] = site;
            bits[count] = site.letter == 'L' ? 0 : site.bits(object);
            handles[count] = site.letter == 'L' ? handle(site.reference(object)) : Entry.NULL;
            if (bits[count] != 0 || handles[count] != Entry.NULL) {
                count++;
            }
        }
        boolean whole = count == all.length;
        creation.fields = whole ? all : Arrays.copyOf(fields, count);
        creation.bits = whole ? bits : Arrays.copyOf(bits, count);
        creation.handles = whole ? handles : Arrays.copyOf(handles, count);
    }

    /** Adding the keys again must give the same order. */
    private void requireRebuildable(Creation creation, Object[] elements) throws Exception {
        Object trial = Containers.create(creation.type, creation.capacity, null);
        Containers.append(trial, elements);
        if (creation.capacity < 0 && trace.library.sizedTables
                || !Containers.identical(elements, Containers.elements(trial))) {
            throw new Refusal("lets escape a new hash table whose order can't be rebuilt");
        }
    }
}
