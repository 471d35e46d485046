package byheart.runtime;

import java.lang.reflect.Array;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Turns what a summary says about a library call into reads and writes, before the call runs. A platform
 * object without a slot was made by summarized calls, which checked all that they gave it; the library may
 * do as it likes with such an object.
 */
final class Library {
    /** Stands for "no answer is awaited". */
    static final Object NOTHING = new Object();

    private static final int MAX_NESTING = 16;

    /** What a concurrent container gave the recording, which the call itself must get too. */
    Object awaited = NOTHING;

    /** Whether an answer of yes or no stands for that being there. */
    boolean awaitsPresence;

    /** A hash table was given a size, so an empty one can't be rebuilt from the default. */
    boolean sizedTables;

    /** The map that is about to be asked for a key of the app's, which a stand-in must replace. */
    Object standingIn;

    private final Trace trace;
    private boolean identityKeys;
    private boolean constantKeys;
    private boolean subclassedLists;

    /** A stream is open on what may be a hash table of the call's own, and will see the keys added later. */
    private boolean streamsTable;

    private int nesting;

    Library(Trace trace) {
        this.trace = trace;
    }

    void use(Use use, Object subject, Object argument, int index) throws Exception {
        if (subject == null) {
            trace.oddSlots.askedForNull |= use == Use.KEY;
            return;
        }
        Shape shape = Shape.of(subject);
        switch (use) {
            case KEY:
                key(subject, shape);
                return;
            case EQUALS:
                if (isContainer(shape)) {
                    // Each side's elements may be compared with the other's.
                    eachElement(Use.EQUALS, subject, false);
                    use(Use.EQUALS, argument, null, 0);
                } else if (subject instanceof Collection || subject instanceof Map || subject instanceof Map.Entry) {
                    // The other side's equals would call its methods.
                    throw Refusal.of("lets library code compare a", subject);
                } else {
                    key(subject, shape);
                }
                return;
            case VALUE:
                value(subject, shape);
                return;
            case KEYS:
            case VALUES:
                eachElement(use == Use.KEYS ? Use.KEY : Use.VALUE, subject, use == Use.KEYS);
                return;
            case REFLECTS:
                Reflective.requireUnchanged(trace, subject);
                return;
            case FIELDS:
                fields(subject, shape);
                return;
            case MONITOR:
                trace.locking.enter(subject);
                return;
            case OWN:
                if (trace.slotOf(subject) != null && !(shape.kind == Kind.ARRAY && isEmpty(subject))) {
                    throw Refusal.of("uses an existing", subject);
                }
                return;
            default:
                access(use, subject, shape, argument, index);
        }
    }

    /** Whether the use just made of `subject` would record nothing more if it were made again. */
    boolean isSettled(Use use, Object subject) {
        if (subject instanceof String) {
            return use != Use.EQUALS;
        }
        Slot slot = trace.slotOf(subject);
        if (slot != null) {
            return slot.container != null && !trace.locking.wasTaken() && slot.container.isSettled(use);
        }
        boolean listed = subject instanceof ArrayList && (use == Use.READ || use == Use.SIZE || use == Use.ITEM);
        return listed || isIdleOnOwn(use, Shape.of(subject));
    }

    /** Whether there is nothing to check or record when an object without a slot is used like this. */
    static boolean isIdleOnOwn(Use use, Shape shape) {
        switch (use) {
            case SIZE:
            case ITEM:
            case APPEND:
            case SCRATCH:
                return shape.platform && shape.kind != Kind.CONSTANT && shape.kind != Kind.ARRAY;
            case READ:
            case WRITE:
            case ADD:
                return shape.type == ArrayList.class || shape.kind == Kind.BUILDER;
            default:
                return false;
        }
    }

    /** `count` elements of an array from `from`; the whole of anything else. */
    void useRange(boolean reads, boolean writes, Object subject, int from, int count) throws Exception {
        if (subject == null || !subject.getClass().isArray()) {
            use(writes ? Use.WRITE : Use.READ, subject, null, 0);
            return;
        }
        Slot slot = trace.slotOf(subject);
        if (slot != null) {
            trace.array(slot).readLength();
        }
        if (slot != null && reads) {
            trace.array(slot).lendToRead(from, count);
        }
        if (slot != null && writes) {
            trace.array(slot).lendToWrite(from, count);
        }
    }

    private void access(Use use, Object subject, Shape shape, Object argument, int index) throws Exception {
        if (shape.kind == Kind.VALUE) {
            return;
        }
        if (shape.kind == Kind.ARRAY) {
            useRange(use != Use.FILL, use != Use.READ, subject, 0, Array.getLength(subject));
            return;
        }
        if (!shape.platform) {
            if (shape.kind == Kind.OBJECT || shape.kind == Kind.OPAQUE || shape.kind == Kind.CONSTANT
                    || use == Use.EDIT || shape.evicts && use != Use.FIND && use != Use.PROBE && use != Use.SIZE) {
                throw Refusal.of("lets library code call back into", subject);
            }
            subclassedLists = true;
            trace.plain = false;
        }
        if (shape.type == IdentityHashMap.class) {
            // It calls nothing on its keys. But its order is that of their identity hashes, and it can tell a
            // literal from an equal string.
            boolean byKey = use == Use.FIND || use == Use.PROBE || use == Use.PUT || use == Use.REMOVE;
            if (trace.slotOf(subject) != null || argument instanceof String
                    || !byKey && use != Use.SIZE && use != Use.CLEAR) {
                throw Refusal.of("scans or shares a", subject);
            }
            return;
        } else if ((use == Use.FIND || use == Use.PROBE) && Keys.needsStandIn(subject, argument)) {
            standingIn = subject;
            return;
        } else if (use == Use.FIND || use == Use.PROBE) {
            use = use == Use.FIND ? Use.GET : Use.HAS;
        } else if (use == Use.STREAM) {
            streamsTable |= !(subject instanceof List) && trace.slotOf(subject) == null;
            use = Use.READ;
        } else if (use == Use.CLEAR) {
            use = Use.WRITE;
        }
        boolean sequence = subject instanceof List || subject instanceof ArrayDeque;
        if (use == Use.ADD_ALL) {
            use(sequence ? Use.READ : Use.KEYS, argument, null, 0);
        } else if (use == Use.GET || use == Use.HAS || use == Use.PUT || use == Use.REMOVE
                || use == Use.ADD && !sequence) {
            use(Use.KEY, argument, null, 0);
        }
        Slot slot = trace.slotOf(subject);
        if (slot != null) {
            accessExisting(use, slot, shape, argument, index);
        } else if (subclassedLists && shape.kind == Kind.OPAQUE && use.changes()) {
            throw new Refusal("changes a collection through a view that may call back into the app");
        } else if (use == Use.REFERENT && !shape.platform || shape.kind == Kind.CONSTANT) {
            throw Refusal.of("uses", subject);
        } else if (use == Use.READ && (identityKeys || constantKeys)) {
            requireStableOrder(subject, shape);
        }
    }

    private void accessExisting(Use use, Slot slot, Shape shape, Object argument, int index) throws Exception {
        if (use == Use.READ && slot.object instanceof Map) {
            trace.oddSlots.tookView = true;
            trace.oddSlots.tookViewOfWrapper |= shape.kind != Kind.MAP;
        }
        switch (shape.kind) {
            case WRAPPER:
                accessWrapped(use, slot, argument, index);
                return;
            case REFERENCE:
            case THREAD_LOCAL:
            case CONCURRENT_MAP:
                queryShared(use, slot, shape, argument);
                return;
            case OBJECT:
            case OPAQUE:
            case CONSTANT:
                throw Refusal.of("uses an existing", slot.object);
            default:
        }
        if (slot.container == null) {
            slot.container = new ContainerState(trace, slot, shape);
        }
        ContainerState state = slot.container;
        state.admit(use);
        switch (use) {
            case READ:
                state.readAll();
                break;
            case SIZE:
                state.readSize();
                break;
            case ITEM:
                state.readElement(index);
                break;
            case GET:
                state.readValue(argument);
                break;
            case HAS:
                state.readPresence(argument);
                break;
            case ADD:
            case ADD_ALL:
            case APPEND:
                if (use == Use.ADD && shape.kind == Kind.SET) {
                    state.changeKey(argument, true);
                } else {
                    state.append();
                }
                break;
            case PUT:
            case REMOVE:
                state.changeKey(argument, use == Use.PUT);
                break;
            case WRITE:
            case EDIT:
                state.overwrite();
                break;
            default:
                throw Refusal.of("uses an existing", slot.object);
        }
    }

    private void accessWrapped(Use use, Slot slot, Object argument, int index) throws Exception {
        if (use != Use.READ && use != Use.SIZE && use != Use.ITEM && use != Use.GET && use != Use.HAS) {
            throw Refusal.of("changes an existing", slot.object);
        }
        Object inner = held(slot).object;
        use(inner instanceof Object[] ? Use.READ : use, inner, argument, index);
    }

    /** What a wrapper or thread local holds, which is read once. */
    private Slot held(Slot slot) throws Exception {
        Object inner = Containers.inner(slot.object);
        if (!slot.innerRead) {
            slot.innerRead = true;
            trace.expose();
            return trace.sawReference(new Step(Step.INNER, slot.number, 0, null), inner);
        }
        return inner == null ? null : trace.slotOf(inner);
    }

    /** Other threads, or the collector, change these at any time, so each query is a read of its own. */
    private void queryShared(Use use, Slot slot, Shape shape, Object key) throws Exception {
        if (use == Use.REFERENT && shape.kind == Kind.THREAD_LOCAL) {
            Slot value = held(slot);
            if (value != null) {
                value.confined = true;
            }
            return;
        }
        trace.requireNoOutput();
        if (use == Use.REFERENT) {
            awaited = Containers.inner(slot.object);
            trace.sawReference(new Step(Step.INNER, slot.number, 0, null), awaited);
        } else if (shape.kind != Kind.CONCURRENT_MAP || use != Use.GET && use != Use.HAS) {
            throw Refusal.of("shares with other threads a", slot.object);
        } else {
            Step step = ContainerState.keyed(trace, use == Use.GET ? Step.MAP_VALUE : Step.HAS_KEY, slot, key);
            if (step != null && use == Use.GET) {
                trace.sawReference(step, awaited = Containers.get(slot.object, key));
            } else if (step != null) {
                boolean present = Containers.has(slot.object, key);
                awaited = Boolean.valueOf(present);
                trace.sawBits(step, present ? 1 : 0);
            }
        }
    }

    private void key(Object key, Shape shape) throws Exception {
        // A collection is left out: comparing it would look into whatever the other side holds.
        if (shape.kind == Kind.CONSTANT) {
            constantKeys = true;
            trace.plain = false;
        } else if (key instanceof Pattern) {
            throw Refusal.of("lets library code compare a", key);
        } else if (shape.kind == Kind.ARRAY || shape.kind == Kind.OBJECT && shape.comparesByIdentity()) {
            identityKeys = true;
            trace.plain = false;
        } else if (shape.kind != Kind.VALUE) {
            throw Refusal.of("lets library code compare a", key);
        }
        if (streamsTable && shape.kind != Kind.VALUE) {
            throw new Refusal("streams a hash table while objects hash by identity");
        }
    }

    private void value(Object value, Shape shape) throws Exception {
        if (shape.kind == Kind.BUILDER) {
            use(Use.READ, value, null, 0);
        } else if (isContainer(shape) && !shape.overrides("toString")) {
            if (shape.kind == Kind.WRAPPER && Containers.inner(value) instanceof Collection) {
                use(Use.READ, value, null, 0);
                use(Use.VALUE, Containers.inner(value), null, 0);
            }
            eachElement(Use.VALUE, value, false);
        } else if (shape.kind == Kind.CONSTANT && !shape.overrides("toString") && !shape.overrides("formatTo")) {
            // Its hash code may be its identity hash.
            trace.boundToProcess = true;
        } else if (shape.kind != Kind.VALUE || value instanceof Pattern) {
            throw Refusal.of("takes the text or identity hash of a", value);
        }
    }

    private void eachElement(Use use, Object container, boolean keysOnly) throws Exception {
        use(Use.READ, container, null, 0);
        Object[] elements;
        if (container instanceof Object[]) {
            elements = (Object[]) container;
        } else if (container instanceof Collection || container instanceof Map) {
            elements = Containers.elements(container);
        } else {
            return;
        }
        if (++nesting > MAX_NESTING) {
            throw new Refusal("nests collections more than " + MAX_NESTING + " deep");
        }
        for (int i = 0; i < elements.length; i += keysOnly && container instanceof Map ? 2 : 1) {
            use(use, elements[i], null, 0);
        }
        nesting--;
    }

    private void fields(Object subject, Shape shape) throws Exception {
        boolean list = shape.type == ArrayList.class || shape.base == ArrayList.class && trace.slotOf(subject) == null
                && !shape.overrides("finalize");
        if (shape.kind == Kind.ARRAY || list) {
            use(Use.READ, subject, null, 0);
        } else if (shape.kind != Kind.OBJECT || shape.overrides("finalize")) {
            throw Refusal.of("copies a", subject);
        } else if (trace.slotOf(subject) != null) {
            trace.readFields(trace.slotOf(subject));
        }
    }

    /** The order of a hash table whose keys hash by identity differs from one call to the next. */
    private void requireStableOrder(Object subject, Shape shape) throws Exception {
        if (shape.kind == Kind.WRAPPER) {
            Object inner = Containers.inner(subject);
            if (trace.slotOf(inner) == null) {
                requireStableOrder(inner, Shape.of(inner));
            }
        }
        if (shape.base != HashMap.class && shape.base != HashSet.class
                && !shape.type.getName().startsWith("java.util.HashMap$")) {
            return;
        }
        trace.boundToProcess = true;
        if (!identityKeys) {
            return;
        }
        if (shape.kind == Kind.OPAQUE) {
            throw new Refusal("iterates over a hash table while objects hash by identity");
        }
        Object[] elements = Containers.elements(subject);
        for (int i = 0; i < elements.length; i += subject instanceof Map ? 2 : 1) {
            if (elements[i] != null && Node.tagOf(elements[i]) == Node.CLASS) {
                throw new Refusal("iterates over a hash table whose keys hash by identity");
            }
        }
    }

    private boolean isEmpty(Object array) {
        trace.array(trace.slotOf(array)).readLength();
        return Array.getLength(array) == 0;
    }

    private static boolean isContainer(Shape shape) {
        switch (shape.kind) {
            case BITS:
            case SEQUENCE:
            case SET:
            case MAP:
            case FIXED:
            case WRAPPER:
                return true;
            default:
                return false;
        }
    }
}
