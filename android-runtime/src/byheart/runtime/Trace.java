package byheart.runtime;

import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The recording of one call: its reads in order, and what it has written. Every object that existed before
 * the call is reached through a read, and so has a slot. An object without one was created by the call.
 */
final class Trace {
    private static final int MAX_READS = Settings.EAGER ? 200000 : 50000;
    private static final int MAX_INNER_CALLS = 1 << 28;

    final Function function;
    final long startedAt = ThreadClock.now();
    final List<Node> reads = new ArrayList<Node>();
    final SlotTable objects = new SlotTable();
    final Slot statics = new Slot(Step.NO_SLOT, null);
    final List<Cell> writtenCells = new ArrayList<Cell>();

    /** Each is an Output followed by its operands. */
    final List<Object[]> outputs = new ArrayList<Object[]>();

    final List<Entry.Pin> pins = new ArrayList<Entry.Pin>();

    /** The classes whose initializers the call would trigger. */
    final Set<Class<?>> initialized = new HashSet<Class<?>>();

    final Library library = new Library(this);
    final OddSlots oddSlots = new OddSlots();
    final Locking locking = new Locking(this);

    /** The live recording that encloses this one. */
    Trace outer;

    /** How many enclose it, and how many of the thread's began before it. */
    int depth;

    int order;

    /** In a verifying build, the entry that would have been replayed. */
    Entry expected;

    /** Whether a hit can be passed up to an enclosing recording as reads and writes of the heap alone. */
    boolean plain = true;

    /** Whether the result depends on something that another process would not share. */
    boolean boundToProcess;

    /** Calls of recursive functions within it so far, those that hits stood for included. */
    int innerCalls;

    boolean hasWritten;
    Cell lastCell;

    private final Recording recording;
    private Slot[] slots = new Slot[16];
    private Cell[] cells = new Cell[64];
    private int cellCount;
    private int effects;
    private int localesRead;
    private boolean exposed;
    private int exposedAt;

    Trace(Recording recording, Function function, Walk arguments) {
        this.recording = recording;
        this.function = function;
        for (int i = 0; i < arguments.primitiveCount; i++) {
            sawBits(new Step(Step.PRIMITIVE_ARGUMENT, Step.NO_SLOT, i, null), arguments.primitives[i]);
        }
        for (int i = 0; i < arguments.referenceCount; i++) {
            sawReference(new Step(Step.REFERENCE_ARGUMENT, Step.NO_SLOT, i, null), arguments.references[i]);
        }
    }

    /** Null for an object that the call created. */
    Slot slotOf(Object object) {
        int number = objects.indexOf(object);
        if (number >= 0) {
            return slots[number];
        }
        // Enum.valueOf and EnumSet hand out constants that no read has reached.
        return object instanceof Enum ? sawReference(new Step(Step.CONSTANT, Step.NO_SLOT, 0, object), object) : null;
    }

    Slot slot(int number) {
        return slots[number];
    }

    void sawBits(Step step, long bits) {
        add(new Node(step, Node.BITS, bits, null));
    }

    void sawContent(Step step, long count, Object content) {
        add(new Node(step, Node.CONTENT, count, content));
    }

    Slot sawReference(Step step, Object value) {
        Node edge = Node.ofReference(step, value, objects);
        add(edge);
        if (edge.tag < Node.CLASS) {
            return value == null ? null : slots[(int) edge.bits];
        }
        int number = objects.size;
        if (number == slots.length) {
            slots = Arrays.copyOf(slots, 2 * number);
        }
        objects.add(value);
        recording.bound(value);
        return slots[number] = new Slot(number, value);
    }

    void readField(Slot slot, FieldSite site, long bits, Object reference) throws IllegalAccessException {
        if (!Settings.CONTROL_FLOW_AWARE && slot != statics && !slot.wholeRead && !hasWritten) {
            slot.wholeRead = true;
            if (Shape.of(slot.object).kind == Kind.OBJECT) {
                readFields(slot);
            }
        }
        if (site.isVolatile) {
            requireNoOutput();
        }
        Cell cell = lastCell = cell(slot, site);
        if (cell.readAt != 0 || cell.written) {
            boolean same = cell.bits == bits && cell.reference == reference;
            if (!site.isVolatile) {
                if (!same) {
                    throw Refusal.race();
                }
                return;
            }
            // Other threads order themselves by volatile reads, so only adjacent ones may merge.
            if (same && cell.readAt == reads.size()) {
                return;
            }
        }
        if (site.letter == 'L') {
            sawReference(new Step(Step.REFERENCE_FIELD, slot.number, 0, site), reference);
        } else {
            sawBits(new Step(Step.PRIMITIVE_FIELD, slot.number, 0, site), bits);
        }
        cell.bits = bits;
        cell.reference = reference;
        cell.readAt = reads.size();
    }

    void writeField(Slot slot, FieldSite site, long bits, Object reference) {
        if (site.isVolatile) {
            throw new Refusal("writes the volatile field " + site.field.getName());
        }
        // Output calls could see such a field, and a hit makes them before all its writes.
        if (site.ofPlatform && (slot == statics || Shape.of(slot.object).kind != Kind.OBJECT)) {
            throw new Refusal("writes the platform's field " + site.field.getName());
        }
        Cell cell = lastCell = cell(slot, site);
        if (!cell.written) {
            cell.written = true;
            writtenCells.add(cell);
        }
        cell.bits = bits;
        cell.reference = reference;
        wrote();
        if (site.letter == 'L') {
            stored(reference);
        }
    }

    /** Whoever had a lock before the call got it may have changed anything, so the next look is a read again. */
    void forgetValues() {
        for (Cell cell : cells) {
            for (; cell != null; cell = cell.next) {
                if (!cell.written && !cell.site.isFinal) {
                    cell.readAt = 0;
                    cell.id = -1;
                }
            }
        }
        for (int number = 0; number < objects.size; number++) {
            if (slots[number].array != null) {
                slots[number].array.forgetValues();
            }
        }
        recording.topChanged();
    }

    /** An object may now reach the twins that has no slot, and that none of them made. */
    void unseal() {
        recording.sealed = false;
    }

    void countCalls(int calls) {
        innerCalls = Math.min(innerCalls + calls, MAX_INNER_CALLS);
    }

    /** Comes before a read that other threads order themselves by. A hit would make it ahead of the output. */
    void requireNoOutput() {
        if (!outputs.isEmpty()) {
            throw new Refusal("gives output, and then reads what other threads may change");
        }
    }

    /** For what is listed each time that it happens, and so could fill the memory. */
    void countEffect() {
        if (++effects > MAX_READS) {
            throw Refusal.once("has more than " + MAX_READS + " effects");
        }
    }

    void wrote() {
        hasWritten = true;
        unseal();
    }

    /** The call has put a reference into something that existed before it. */
    void stored(Object reference) {
        expose();
        if (!locking.published && reference != null && objects.indexOf(reference) < 0) {
            locking.published = Node.tagOf(reference) == Node.CLASS;
        }
    }

    /** From now on a class initializer, which runs unrecorded, could change things that the entry will hold. */
    void expose() {
        if (!exposed) {
            exposed = true;
            exposedAt = Initializers.generation;
        }
    }

    void requireUndisturbed() {
        if (exposed && exposedAt != Initializers.generation) {
            throw Refusal.once("runs a class initializer that may have changed its work");
        }
        Initializers.requireFinished(initialized, objects);
        if (recording.hasOddSlots) {
            oddSlots.requireHarmless(objects);
        }
    }

    /** For library code that reads all fields, as clone does. */
    void readFields(Slot slot) throws IllegalAccessException {
        for (FieldSite site : Shape.of(slot.object).fields()) {
            if (site.letter == 'L') {
                readField(slot, site, 0, site.reference(slot.object));
            } else {
                readField(slot, site, site.bits(slot.object), null);
            }
        }
    }

    ArrayState array(Slot slot) {
        if (slot.array == null) {
            slot.array = new ArrayState(this, slot, Array.getLength(slot.object));
            if (!Settings.CONTROL_FLOW_AWARE) {
                slot.array.lendToRead(0, slot.array.length);
            }
        }
        return slot.array;
    }

    void readLocale(int op) throws Exception {
        if ((localesRead & 1 << op) == 0) {
            localesRead |= 1 << op;
            expose();
            sawReference(new Step(op, Step.NO_SLOT, 0, null), Environment.locale(op));
        }
    }

    /** Two equal strings were compared by reference. Aliasing among slots is in the trace; literals are not. */
    void comparedStrings(String a, String b) {
        plain = false;
        int first = objects.indexOf(a);
        int second = objects.indexOf(b);
        if (first >= 0) {
            pinIfInterned(first, second >= 0 ? a : b);
        }
        if (second >= 0) {
            pinIfInterned(second, first >= 0 ? b : a);
        }
    }

    /** Makes the entry depend on whether the slot is `text` itself, in case the code got that from a literal. */
    void pinIfInterned(int slot, String text) {
        for (Entry.Pin pin : pins) {
            if (pin.slot == slot && pin.literal == text) {
                return;
            }
        }
        if (Values.isInterned(text)) {
            pins.add(new Entry.Pin(slot, text, objects.objects[slot] == text));
            plain = false;
        }
    }

    private void add(Node edge) {
        if (reads.size() == MAX_READS) {
            throw Refusal.once("makes more than " + MAX_READS + " reads");
        }
        plain &= edge.step.isPlain();
        reads.add(edge);
    }

    private Cell cell(Slot slot, FieldSite site) {
        int at = bucket(slot, site, cells.length);
        for (Cell cell = cells[at]; cell != null; cell = cell.next) {
            if (cell.slot == slot && cell.site == site) {
                return cell;
            }
        }
        Cell cell = new Cell(this, slot, site);
        cell.next = cells[at];
        cells[at] = cell;
        if (++cellCount > cells.length) {
            growCells();
        }
        return cell;
    }

    private void growCells() {
        Cell[] grown = new Cell[4 * cells.length];
        for (Cell cell : cells) {
            while (cell != null) {
                Cell following = cell.next;
                int at = bucket(cell.slot, cell.site, grown.length);
                cell.next = grown[at];
                grown[at] = cell;
                cell = following;
            }
        }
        cells = grown;
    }

    private static int bucket(Slot slot, FieldSite site, int length) {
        return slot.number * 31 + site.index & length - 1;
    }
}
