package byheart.runtime;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Asks a hash table for a key that has a hashCode and an equals of the app's. The table is given a stand-in,
 * which calls their twins. What the call reads of the table is the keys that have that hash, so a lookup needs
 * neither method.
 */
final class Keys {
    /** Awaited while the table has keys left to compare, as no answer is right yet. */
    static final Object UNFINISHED = new Object();

    private Keys() {}

    /** A table would order keys that are Comparable by that, which no stand-in can do for them. */
    static boolean needsStandIn(Object table, Object key) {
        return key instanceof Callbacks.HashCode && key instanceof Callbacks.Equals && !(key instanceof Comparable)
                && (table instanceof HashMap || table instanceof HashSet || table instanceof ConcurrentHashMap)
                && Selector.HASH_CODE.target(key.getClass()).owner != null
                && Selector.EQUALS.target(key.getClass()).owner != null;
    }

    /** Each key with this hash and its value, in the order that they are compared. Null if the table is empty. */
    static Object[] candidates(Object table, int hash) throws Exception {
        Containers.requireInert(table);
        // Whether an empty table asks for the hash at all depends on its history.
        if (Containers.size(table) == 0) {
            return null;
        }
        Probe probe = new Probe(hash);
        ask(table, probe);
        Object[] found = new Object[2 * probe.met.size()];
        for (int i = 0; i < found.length; i += 2) {
            found[i] = probe.wanted = probe.met.get(i / 2);
            found[i + 1] = ask(table, probe);
        }
        return found;
    }

    static Object standIn(Recorder recorder, Object table, Object key) {
        if (Containers.size(table) == 0) {
            recorder.refuseAll(Refusal.once("asks an empty table for a key of the app's"));
            return key;
        }
        return new StandIn(recorder, table, key);
    }

    private static Object ask(Object table, Object key) {
        return table instanceof Map ? ((Map<?, ?>) table).get(key) : (Object) ((Set<?>) table).contains(key);
    }

    private static final class Probe {
        final List<Object> met = new ArrayList<Object>(2);
        Object wanted;
        private final int hash;

        Probe(int hash) {
            this.hash = hash;
        }

        @Override
        public int hashCode() {
            return hash;
        }

        @Override
        public boolean equals(Object other) {
            if (wanted == null) {
                met.add(other);
            }
            return other != null && other == wanted;
        }
    }

    private static final class StandIn {
        private final Recorder recorder;
        private final Object table;
        private final Object key;

        /** Null for a table that is the call's own. */
        private Object[] candidates;

        private int next;

        StandIn(Recorder recorder, Object table, Object key) {
            this.recorder = recorder;
            this.table = table;
            this.key = key;
        }

        @Override
        public int hashCode() {
            int hash = ((Callbacks.HashCode) key).hashCode(recorder);
            for (Trace trace = recorder.top; trace != null; trace = trace.outer) {
                try {
                    read(trace, hash);
                } catch (Throwable cause) {
                    recorder.refuse(trace, cause);
                }
            }
            await(false);
            return hash;
        }

        @Override
        public boolean equals(Object other) {
            if (candidates != null && (next >= candidates.length || candidates[next] != other)) {
                recorder.refuseAll(Refusal.race());
            }
            next += 2;
            boolean equal = other == key || ((Callbacks.Equals) key).equals(other, recorder);
            await(equal);
            return equal;
        }

        private void read(Trace trace, int hash) throws Exception {
            Slot slot = trace.slotOf(table);
            if (slot == null) {
                return;
            }
            candidates = candidates == null ? candidates(table, hash) : candidates;
            if (candidates == null || slot.container != null && !slot.container.keyChanges.isEmpty()) {
                throw Refusal.of("changes, and then asks for a key of the app's, a", table);
            }
            trace.sawBits(new Step(Step.CANDIDATES, slot.number, hash, null), candidates.length);
            for (int i = 0; i < candidates.length; i++) {
                trace.sawReference(new Step(Step.ITEM, slot.number, i, null), candidates[i]);
            }
        }

        /** Another thread may change a concurrent table between the look and the call's own. */
        private void await(boolean found) {
            for (Trace trace = recorder.top; trace != null && candidates != null; trace = trace.outer) {
                if (table instanceof ConcurrentHashMap) {
                    trace.library.awaited = found ? candidates[next - 1] : next < candidates.length ? UNFINISHED : null;
                    trace.library.awaitsPresence = true;
                }
            }
        }
    }
}
