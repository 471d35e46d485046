package byheart.runtime;

import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.List;

/**
 * A place in a function's trie, with the edge that leads to it: a read, and what that read saw. All
 * children of a node share one read. Lookups take no lock; changes hold the cache's.
 */
final class Node {
    static final byte BITS = 0;
    static final byte NULL = 1;

    /** The same object as the slot numbered `bits`. */
    static final byte ALIAS = 2;

    /** Contents that match `seen`, with no identity: an array's chunk, a builder's text. */
    static final byte CONTENT = 3;

    /** From here on the edge binds a new slot. */
    static final byte CLASS = 4;

    static final byte VALUE = 5;
    static final byte CONSTANT = 6;

    private static final int BYTES = 136;

    final Step step;

    /** The step's field, if it reads one, and its slot. They stand here too so that a walk touches less memory. */
    final FieldSite site;

    final int subject;
    final byte tag;
    final long bits;
    final Object seen;
    final int hash;

    /** An object that is sure to fit the edge, and a class all of whose objects are. Either may be null. */
    final Object itself;

    final Object anyOf;

    Node parent;

    /** The first few slots that could hold the object which this edge binds. */
    int[] peers = Peers.NONE;

    /** Some child, which names the next read. */
    volatile Node first;

    /** Hash buckets of all children, once there are several. */
    volatile Link[] children;

    volatile Entry entry;

    private int childCount;

    Node(Step step, byte tag, long bits, Object seen) {
        this.step = step;
        site = step != null && step.operand instanceof FieldSite ? (FieldSite) step.operand : null;
        subject = step == null ? Step.NO_SLOT : step.slot;
        this.tag = tag;
        this.bits = bits;
        this.seen = seen;
        hash = hash(tag, bits, seen);
        itself = tag == CLASS ? null : seen;
        anyOf = tag == CLASS && seen != Values.OPTIONAL ? seen : null;
    }

    /** The edge for a reference. Unless it is null or an alias, the caller must bind it to the next slot. */
    static Node ofReference(Step step, Object value, SlotTable slots) {
        if (value == null) {
            return new Node(step, NULL, 0, null);
        }
        int alias = slots.indexOf(value);
        if (alias >= 0) {
            return new Node(step, ALIAS, alias, null);
        }
        byte tag = tagOf(value);
        return new Node(step, tag, 0, tag == CLASS ? value.getClass() : value);
    }

    static byte tagOf(Object value) {
        if (value instanceof String) {
            return VALUE;
        }
        Kind kind = Shape.of(value).kind;
        return Values.isConstant(value, kind) ? CONSTANT : kind == Kind.VALUE ? VALUE : CLASS;
    }

    static int hash(byte tag, long bits, Object seen) {
        if (seen == null) {
            return hash(bits) + tag;
        } else if (tag == CLASS || tag == CONSTANT) {
            return System.identityHashCode(seen);
        }
        boolean chunk = seen.getClass().isArray();
        return hash(chunk ? Elements.hash(seen, 0, Array.getLength(seen), 1) : Values.hash(seen));
    }

    static int hash(long bits) {
        return (int) (bits * 0x9E3779B97F4A7C15L >>> 32);
    }

    /** Whether a reference is what this edge saw. Aliases are left to the caller, which has the slots. */
    boolean fits(Object value) {
        if (tag == CLASS) {
            return value != null && value.getClass() == seen && value != Values.EMPTY_OPTIONAL;
        } else if (tag != VALUE) {
            return value == seen;
        }
        return seen instanceof String ? seen.equals(value) : Values.same(seen, value) && !Values.isCached(value);
    }

    Link bucket(int edgeHash) {
        Link[] table = children;
        return table == null ? null : table[edgeHash & table.length - 1];
    }

    /** The child whose edge equals that of `edge`, or null. */
    Node child(Node edge) {
        Node child = first;
        if (child == null || child.sameEdge(edge)) {
            return child;
        }
        for (Link link = bucket(edge.hash); link != null; link = link.next) {
            if (link.node.sameEdge(edge)) {
                return link.node;
            }
        }
        return null;
    }

    void add(Node child) {
        child.parent = this;
        if (++childCount == 1) {
            first = child;
            return;
        }
        Link[] table = children;
        if (table == null || childCount > table.length) {
            Link[] grown = new Link[table == null ? 4 : 4 * table.length];
            for (Node earlier : childList()) {
                link(grown, earlier);
            }
            table = grown;
        }
        link(table, child);
        children = table;
    }

    void remove(Node child) {
        if (--childCount == 0) {
            first = null;
            children = null;
            return;
        }
        Link[] table = children;
        int at = child.hash & table.length - 1;
        Link kept = null;
        for (Link link = table[at]; link != null; link = link.next) {
            if (link.node != child) {
                kept = new Link(link.node, kept);
            }
        }
        table[at] = kept;
        if (first == child) {
            while (table[at] == null) {
                at = at + 1 & table.length - 1;
            }
            first = table[at].node;
        }
    }

    List<Node> childList() {
        Link[] table = children;
        Node only = first;
        List<Node> list = new ArrayList<Node>();
        for (int at = 0; table != null && at < table.length; at++) {
            for (Link link = table[at]; link != null; link = link.next) {
                list.add(link.node);
            }
        }
        if (table == null && only != null) {
            list.add(only);
        }
        return list;
    }

    long bytes() {
        boolean keyed = step.op > Step.CONSTANT && step.operand != null;
        long seenBytes = tag == VALUE || tag == CONTENT ? Values.bytes(seen) : 0;
        return BYTES + seenBytes + (keyed ? Values.bytes(step.operand) : 0);
    }

    int depth() {
        int depth = 0;
        for (Node node = this; node.parent != null; node = node.parent) {
            depth++;
        }
        return depth;
    }

    /** The edges from the root down to here. */
    Node[] path() {
        int depth = depth();
        Node[] path = new Node[depth];
        for (Node node = this; node.parent != null; node = node.parent) {
            path[--depth] = node;
        }
        return path;
    }

    boolean sameEdge(Node other) {
        if (hash != other.hash || tag != other.tag || bits != other.bits) {
            return false;
        } else if (tag != VALUE && tag != CONTENT) {
            return seen == other.seen;
        } else if (step.op != Step.CHUNK) {
            return Values.same(seen, other.seen);
        }
        int count = Array.getLength(seen);
        return count == Array.getLength(other.seen) && Elements.matches(seen, 0, other.seen, count);
    }

    private static void link(Link[] table, Node child) {
        int at = child.hash & table.length - 1;
        table[at] = new Link(child, table[at]);
    }

    /** Immutable, so that a lookup sees a whole bucket or none of it. */
    static final class Link {
        final Node node;
        final Link next;

        Link(Node node, Link next) {
            this.node = node;
            this.next = next;
        }
    }
}
