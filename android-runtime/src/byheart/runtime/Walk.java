package byheart.runtime;

import java.lang.reflect.Array;
import java.util.List;

/** Follows one path of a trie, making each read on the live heap and binding slots as it goes. */
class Walk {
    private static final int MAX_RIVALS = 2;

    final SlotTable slots = new SlotTable();

    /** A DEX method has at most 255 arguments. */
    final long[] primitives = new long[256];

    final Object[] references = new Object[256];
    int primitiveCount;
    int referenceCount;

    /** After a miss: the node that had no edge for what was seen, and a hash of that. */
    Node missedAt;

    int missedHash;

    /** After a walk that stopped where the call takes a lock: its object. Whoever holds it may resume. */
    Object wantedLock;

    private Node stoppedAt;

    /** The slots that have more peers than an edge lists. */
    private final SlotTable crowd = new SlotTable();

    /** The elements of the container that the last CONTENTS or CANDIDATES step looked at. */
    private Object[] items;

    /** Whether the edge to try first is the one that lookahead expects. */
    private boolean expecting;

    final Entry resume() throws Exception {
        wantedLock = null;
        return walk(stoppedAt, null);
    }

    /** The entry for the present state, or null. `expected` only says which edges to try first. */
    final Entry walk(Node from, Node[] expected) throws Exception {
        Node node = from;
        int depth = 0;
        expecting = expected != null;
        for (Node first; (first = node.first) != null; ) {
            if (expecting) {
                expecting = depth < expected.length && expected[depth].parent == node;
                first = expecting ? expected[depth++] : first;
            }
            // Most reads are of a field, and see what they always have.
            FieldSite site = first.site;
            if (site != null) {
                Object subject = first.subject < 0 ? null : slots.objects[first.subject];
                if (first.tag == Node.BITS ? first.bits == site.bits(subject) : take(first, site.reference(subject))) {
                    node = first;
                    continue;
                }
            } else if (first.step.op == Step.LOCK) {
                wantedLock = slots.objects[first.subject];
                stoppedAt = first;
                return null;
            }
            Node next = follow(node, first, first.step);
            // A root that eviction has emptied meanwhile may have been given another first read.
            boolean stale = first.step.op > Step.REFERENCE_ARGUMENT && node.parent == null && next != null
                    && !next.step.sameAs(first.step);
            if (next == null || stale) {
                missedAt = node;
                return null;
            }
            node = next;
        }
        Entry entry = node.entry;
        while (entry != null && !entry.pinsHold(slots.objects)) {
            entry = entry.next;
        }
        if (entry == null) {
            missedAt = node;
            missedHash = 0;
        }
        return entry;
    }

    final void unbind() {
        slots.clear();
        if (crowd.size > 0) {
            crowd.clear();
        }
    }

    /** Lets go of the app's objects. */
    final void release() {
        for (int i = 0; i < referenceCount; i++) {
            references[i] = null;
        }
        unbind();
        items = null;
        missedAt = stoppedAt = null;
        wantedLock = null;
    }

    private Node follow(Node node, Node first, Step step) throws Exception {
        Object subject = step.slot < 0 ? null : slots.objects[step.slot];
        int index = step.index;
        switch (step.op) {
            case Step.PRIMITIVE_ARGUMENT:
                return byBits(node, first, primitives[index]);
            case Step.REFERENCE_ARGUMENT:
                return byReference(node, first, references[index]);
            case Step.PRIMITIVE_FIELD:
                return byBits(node, first, first.site.bits(subject));
            case Step.REFERENCE_FIELD:
                return byReference(node, first, first.site.reference(subject));
            case Step.PRIMITIVE_ELEMENT:
                return index < Array.getLength(subject) ? byBits(node, first, Elements.bits(subject, index)) : none();
            case Step.REFERENCE_ELEMENT:
                Object[] array = (Object[]) subject;
                return index < array.length ? byReference(node, first, array[index]) : none();
            case Step.LENGTH:
                return byBits(node, first, Array.getLength(subject));
            case Step.CHUNK:
                return byChunk(node, first, subject, index, Math.min(step.count, Array.getLength(subject) - index));
            case Step.CONSTANT:
                return byReference(node, first, step.operand);
            case Step.ITEM:
                return byReference(node, first, items[index]);
            default:
                return query(node, first, step, subject);
        }
    }

    private Node query(Node node, Node first, Step step, Object subject) throws Exception {
        switch (step.op) {
            case Step.CONTENTS:
                Containers.requireInert(subject);
                // A large container would cost much to copy, only to miss on its size.
                Node next = byBits(node, first, Containers.size(subject));
                items = next == null ? null : Containers.elements(subject);
                return next;
            case Step.CANDIDATES:
                items = Keys.candidates(subject, step.index);
                return items == null ? none() : byBits(node, first, items.length);
            case Step.TOUCHED_VALUE:
                return byReference(node, first, Containers.touch(subject, key(step)));
            case Step.STATE:
                return byState(node, Containers.state(subject));
            case Step.SIZE:
                return byBits(node, first, Containers.size(subject));
            case Step.LIST_ELEMENT:
                List<?> list = (List<?>) subject;
                return step.index < list.size() ? byReference(node, first, list.get(step.index)) : none();
            case Step.MAP_VALUE:
                return byReference(node, first, Containers.get(subject, key(step)));
            case Step.HAS_KEY:
                return byBits(node, first, Containers.has(subject, key(step)) ? 1 : 0);
            case Step.INNER:
                return byReference(node, first, Containers.inner(subject));
            default:
                return byReference(node, first, Environment.locale(step.op));
        }
    }

    private Object key(Step step) {
        return step.index < 0 ? step.operand : slots.objects[step.index];
    }

    private Node none() {
        missedHash = 0;
        return null;
    }

    private Node byBits(Node node, Node first, long bits) {
        if (first.bits == bits) {
            return first;
        }
        int hash = Node.hash(bits);
        for (Node.Link link = node.bucket(hash); link != null; link = link.next) {
            if (link.node.bits == bits) {
                return link.node;
            }
        }
        missedHash = hash;
        return null;
    }

    private Node byReference(Node node, Node first, Object value) {
        if ((node.children == null || expecting) && take(first, value)) {
            return first;
        }
        byte tag = value == null ? Node.NULL : Node.tagOf(value);
        Node next = byHash(node, Node.hash(tag, 0, tag == Node.CLASS ? value.getClass() : value), value);
        int alias = next != null || value == null ? -1 : slots.indexOf(value);
        return alias < 0 ? next : byHash(node, Node.hash(Node.ALIAS, alias, null), value);
    }

    private Node byHash(Node node, int hash, Object value) {
        int rivals = 0;
        for (Node.Link link = node.bucket(hash); link != null; link = link.next) {
            if (link.node.hash == hash && (++rivals <= MAX_RIVALS || !differByHash(link.node.seen, value))
                    && take(link.node, value)) {
                return link.node;
            }
        }
        missedHash = hash;
        return null;
    }

    /** Where a sample fails to tell long texts apart, their own hashes do, which they remember. */
    private static boolean differByHash(Object seen, Object value) {
        return seen instanceof String && value instanceof String && seen.hashCode() != value.hashCode();
    }

    /** Whether `value` fits the edge. If so, it is bound. An interpreter spends most of a hit here. */
    private boolean take(Node edge, Object value) {
        Object[] bound = slots.objects;
        if (edge.tag < Node.CLASS) {
            return value == (edge.tag == Node.ALIAS ? bound[(int) edge.bits] : null);
        } else if (value == null || value != edge.itself && value.getClass() != edge.anyOf && !edge.fits(value)) {
            return false;
        }
        int[] peers = edge.peers;
        for (int i = peers.length - 1; i >= 0; i--) {
            if (bound[peers[i]] == value) {
                return false;
            }
        }
        if (peers.length == Peers.MOST && !crowd.add(value)) {
            return false;
        } else if (slots.size < bound.length) {
            bound[slots.size++] = value;
        } else {
            slots.append(value);
        }
        return true;
    }

    private Node byChunk(Node node, Node first, Object array, int from, int count) {
        if (count <= 0) {
            return none();
        } else if ((node.children == null || expecting) && fits(first, array, from, count)) {
            return first;
        }
        int hash = Node.hash(Elements.hash(array, from, count, 1));
        for (Node.Link link = node.bucket(hash); link != null; link = link.next) {
            if (link.node.hash == hash && fits(link.node, array, from, count)) {
                return link.node;
            }
        }
        missedHash = hash;
        return null;
    }

    private static boolean fits(Node edge, Object array, int from, int count) {
        return edge.bits == count && Elements.matches(array, from, edge.seen, count);
    }

    private Node byState(Node node, Object state) {
        Node edge = new Node(null, Node.CONTENT, 0, state);
        missedHash = edge.hash;
        return node.child(edge);
    }
}
