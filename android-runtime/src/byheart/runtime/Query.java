package byheart.runtime;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * A lookup made before its call. The arguments are wildcards, as is any field that may be written before then
 * and whatever is reached through one. Other fields are read now, and rule out the entries that saw otherwise.
 * It reads only fields, so it takes no lock and changes nothing.
 */
final class Query {
    private static final int MAX_NODES = 4096;

    /** The names of the fields that may be written; null if any may be. */
    private final Set<String> written;

    private final List<Entry> matches = new ArrayList<Entry>();
    private final List<Node> pending = new ArrayList<Node>();

    /** For each pending node, how many slots are bound above it. */
    private final List<Integer> bound = new ArrayList<Integer>();

    /** The slots on the way to the present node. Null is a wildcard. */
    private final List<Object> slots = new ArrayList<Object>();

    private Query(Set<String> written) {
        this.written = written;
    }

    static List<Entry> matches(Function function, Set<String> written) throws IllegalAccessException {
        Query query = new Query(written);
        query.descend(function.root);
        for (int left = MAX_NODES; left > 0 && !query.pending.isEmpty(); left--) {
            query.visit();
        }
        return query.matches;
    }

    private void visit() throws IllegalAccessException {
        Node edge = pending.remove(pending.size() - 1);
        slots.subList(bound.remove(bound.size() - 1), slots.size()).clear();
        Object subject = edge.subject < 0 ? null : slots.get(edge.subject);
        FieldSite site = edge.site;
        boolean wild = site == null || edge.subject >= 0 && subject == null
                || !site.isFinal && (written == null || written.contains(site.field.getName()));
        Object value = wild || site.letter != 'L' ? null : site.reference(subject);
        if (wild || (site.letter == 'L' ? fits(edge, value) : edge.bits == site.bits(subject))) {
            if (edge.tag >= Node.CLASS) {
                slots.add(value);
            }
            descend(edge);
        }
    }

    private void descend(Node node) {
        for (Entry entry = node.entry; entry != null; entry = entry.next) {
            if (entry.refusal == null) {
                matches.add(entry);
            }
        }
        for (Node child : node.childList()) {
            pending.add(child);
            bound.add(slots.size());
        }
    }

    private boolean fits(Node edge, Object value) {
        if (edge.tag != Node.ALIAS) {
            return edge.fits(value);
        }
        return slots.get((int) edge.bits) == null || slots.get((int) edge.bits) == value;
    }
}
