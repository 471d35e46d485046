package byheart.runtime;

import java.lang.reflect.Array;

/** Remembers a fingerprint of each recent miss, to tell a repeat from a call that will never come again. */
final class Doorkeeper {
    static final int NEW = 0;
    static final int SIMILAR = -1;

    /** A fingerprint's top byte counts how often it has been seen. */
    private static final int MOST_REPEATS = 127;

    private static final int ONE_SIGHTING = 1 << 24;
    private static final int RECORDED = 1 << 23;
    private static final int HASH_BITS = RECORDED - 1;
    private static final int FIRST_SIZE = 32;
    private static final int MAX_SIZE = 2048;
    private static final int STRING_SAMPLES = 4;
    private static final int ARRAY_SAMPLES = 64;

    private int[] fingerprints = new int[FIRST_SIZE];
    private int added;
    private int lastRepeatAt;

    /** Whether the last repeat had been recorded before. Its count then starts from that recording. */
    boolean wasRecorded;

    /**
     * How often the call has come before, or SIMILAR: an array may differ only where the call doesn't look, so
     * a second fingerprint leaves arrays out.
     */
    int compare(Walk miss) {
        boolean arrays = false;
        for (int i = 0; i < miss.referenceCount; i++) {
            arrays |= miss.references[i] != null && miss.references[i].getClass().isArray();
        }
        boolean similar = arrays && sightings(fingerprint(miss, false)) > 0;
        int repeats = sightings(fingerprint(miss, true));
        return repeats == NEW && similar ? SIMILAR : repeats;
    }

    void noteRecorded() {
        int[] table = fingerprints;
        int at = lastRepeatAt & table.length - 1;
        table[at] = table[at] & HASH_BITS | RECORDED | ONE_SIGHTING;
    }

    private int sightings(int hash) {
        int fingerprint = hash & HASH_BITS | ONE_SIGHTING;
        int[] table = fingerprints;
        int at = fingerprint & table.length - 1;
        at = ((table[at] ^ fingerprint) & HASH_BITS) == 0 ? at : at ^ 1;
        int count = table[at] / ONE_SIGHTING;
        if (((table[at] ^ fingerprint) & HASH_BITS) == 0 && count > 0) {
            table[at] += count < MOST_REPEATS ? ONE_SIGHTING : 0;
            wasRecorded = (table[at] & RECORDED) != 0;
            lastRepeatAt = at;
            return count;
        }
        put(table, fingerprint);
        if (++added * 2 > table.length && table.length < MAX_SIZE) {
            int[] grown = new int[4 * table.length];
            for (int earlier : table) {
                if (earlier != 0) {
                    put(grown, earlier);
                }
            }
            fingerprints = grown;
        }
        return NEW;
    }

    /**
     * Whether a repeat is likely a true one: it is the arguments that are new to the trie, and they either
     * are all there is to the call, or have been seen to vary.
     */
    boolean tellsCallsApart(Walk miss) {
        Node next = miss.missedAt.first;
        boolean pastArguments = next != null && next.step.op > Step.REFERENCE_ARGUMENT;
        if (pastArguments && next.tag != Node.VALUE && next.tag != Node.CONTENT) {
            return false;
        }
        int opaque = 0;
        boolean text = false;
        for (int i = 0; i < miss.referenceCount; i++) {
            opaque += hasContent(miss.references[i]) ? 0 : 1;
            text |= miss.references[i] != null && hasContent(miss.references[i]);
        }
        return opaque == 0 || opaque == 1 && (text || added > 1);
    }

    private static boolean hasContent(Object argument) {
        return argument == null || argument instanceof String || argument instanceof Number || argument instanceof Enum
                || argument instanceof String[] || argument.getClass().isArray() && !(argument instanceof Object[]);
    }

    private static void put(int[] table, int fingerprint) {
        int at = fingerprint & table.length - 1;
        // Of the two that are there, the one seen less often goes. Its rival loses a sighting, and so ages.
        int kept = table[at ^ 1] / ONE_SIGHTING > table[at] / ONE_SIGHTING ? table[at ^ 1] : table[at];
        table[at ^ 1] = kept >= 2 * ONE_SIGHTING ? kept - ONE_SIGHTING : kept;
        table[at] = fingerprint;
    }

    /** The arguments, and where the walk left the trie once it was past them. */
    private static int fingerprint(Walk miss, boolean withArrays) {
        long hash = withArrays ? 0 : 1;
        for (int i = 0; i < miss.primitiveCount; i++) {
            hash = Node.hash(hash * 31 + miss.primitives[i]);
        }
        for (int i = 0; i < miss.referenceCount; i++) {
            Object argument = miss.references[i];
            boolean skipped = !withArrays && argument != null && argument.getClass().isArray();
            hash = Node.hash(hash * 31 + (skipped ? 0 : contentHash(argument)));
        }
        Node next = miss.missedAt.first;
        if (next != null && next.step.op > Step.REFERENCE_ARGUMENT) {
            hash = (hash * 31 + System.identityHashCode(miss.missedAt)) * 31 + miss.missedHash;
        }
        return Node.hash(hash);
    }

    private static int contentHash(Object argument) {
        if (argument == null) {
            return 0;
        } else if (argument instanceof String || argument instanceof Integer || argument instanceof Long
                || argument instanceof Enum) {
            return argument.hashCode();
        } else if (argument instanceof String[]) {
            String[] strings = (String[]) argument;
            int hash = strings.length;
            for (int i = 0; i < strings.length; i += strings.length / STRING_SAMPLES + 1) {
                hash = hash * 31 + contentHash(strings[i]);
            }
            return hash;
        } else if (argument.getClass().isArray() && !(argument instanceof Object[])) {
            int length = Array.getLength(argument);
            return Elements.hash(argument, 0, length, length / ARRAY_SAMPLES + 1);
        }
        return System.identityHashCode(argument.getClass());
    }
}
