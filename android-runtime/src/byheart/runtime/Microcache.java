package byheart.runtime;

import java.util.Arrays;

/**
 * A small table of ready answers, which a call checks before its trie. It holds entries that have no
 * effects and read little: up to two primitive arguments, and a string or some primitive fields of one
 * object. All of that is compared again at the call, so nothing here can be stale.
 */
public final class Microcache {
    /** So many hits are answered here, and then one by the trie, which keeps the accounts. */
    private static final int HITS_PER_VISIT = 255;

    private static final int MAX_FIELDS = 4;
    private static final int SIZE = 4096;
    private static final boolean ON = Settings.flag("microcache", true) && !Settings.VERIFY;
    private static final Answer[] ANSWERS = new Answer[SIZE];

    private Microcache() {}

    /** Null unless the answer is here. The arguments that a method doesn't have are zero. */
    public static Call find(int id, long first, long second, Object object) {
        Answer answer = ANSWERS[index(id, first, second, object instanceof String ? object.hashCode() : 0)];
        if (answer == null || answer.id != id || answer.first != first || answer.second != second) {
            return null;
        }
        boolean matches = answer.text != null ? answer.text.equals(object) : answer.holder == null || answer.fits(object);
        return matches && answer.hits++ < HITS_PER_VISIT ? answer : null;
    }

    /** Keeps an entry at hand, if it is of the kind that can be. */
    static void offer(Entry entry) {
        if (!ON || entry.answer == Answer.NONE) {
            return;
        }
        if (entry.answer == null) {
            entry.answer = Answer.of(entry);
        }
        Answer answer = entry.answer;
        if (answer != Answer.NONE) {
            int at = answer.place();
            settle(ANSWERS[at]);
            ANSWERS[at] = answer;
        }
    }

    /** Keeps a match of lookahead's. The call makes each of its reads, and so resolves the wildcards. */
    static void expect(Entry match) {
        synchronized (Cache.class) {
            if (ON && !match.evicted && match.leaf.parent != null) {
                match.function.expected = match.leaf.path();
            }
        }
    }

    /** Counts the hits that have not been yet. */
    static void settleAll() {
        for (Answer answer : ANSWERS) {
            settle(answer);
        }
    }

    static void forget(Entry entry) {
        entry.function.expected = null;
        Answer answer = entry.answer;
        if (answer != null && answer != Answer.NONE) {
            int at = answer.place();
            if (ANSWERS[at] == answer) {
                settle(answer);
                ANSWERS[at] = null;
            }
        }
    }

    private static void settle(Answer answer) {
        if (answer != null && answer.hits > 0) {
            int hits = Math.min(answer.hits, HITS_PER_VISIT);
            answer.hits = 0;
            answer.entry.function.profit.hitInMicrocache(answer.entry, hits);
        }
    }

    private static int index(int id, long first, long second, int textHash) {
        return (int) ((first * 31 + second + textHash + ((long) id << 24)) * 0x9E3779B97F4A7C15L >>> 52);
    }

    /** Threads share these with no lock, so all that a hit depends on is final. */
    static final class Answer extends Call {
        static final Answer NONE = new Answer(null, new long[2], null, null, null, null);

        final Entry entry;
        final int id;
        final long first;
        final long second;
        final String text;

        /** The edge of the object whose fields are read. */
        final Node holder;

        int hits;

        private final FieldSite[] fields;
        private final long[] values;

        private Answer(Entry entry, long[] primitives, String text, Node holder, FieldSite[] fields, long[] values) {
            super(HIT);
            this.entry = entry;
            id = entry == null ? -1 : entry.function.id;
            first = primitives[0];
            second = primitives[1];
            this.text = text;
            this.holder = holder;
            this.fields = fields;
            this.values = values;
        }

        static Answer of(Entry entry) {
            Node[] reads = entry.leaf.path();
            boolean bare = entry.creations.length == 0
                    ? entry.result == Entry.NULL
                    : entry.creations.length == 1 && entry.creations[0].form <= Creation.VALUE;
            if (!bare || entry.writes.length > 0 || entry.pins.length > 0 || reads.length > 3 + MAX_FIELDS) {
                return NONE;
            }
            long[] primitives = new long[2];
            FieldSite[] fields = new FieldSite[reads.length];
            long[] values = new long[reads.length];
            int count = 0;
            Node object = null;
            for (Node read : reads) {
                Step step = read.step;
                if (step.op == Step.PRIMITIVE_ARGUMENT && step.index < primitives.length) {
                    primitives[step.index] = read.bits;
                } else if (step.op == Step.REFERENCE_ARGUMENT && step.index == 0
                        && (read.tag == Node.CLASS || read.seen instanceof String)) {
                    object = read;
                } else if (step.op == Step.PRIMITIVE_FIELD && step.slot == 0) {
                    fields[count] = read.site;
                    values[count++] = read.bits;
                } else {
                    return NONE;
                }
            }
            boolean text = object != null && object.tag == Node.VALUE;
            return new Answer(entry, primitives, text ? (String) object.seen : null,
                    text ? null : object, Arrays.copyOf(fields, count), values);
        }

        int place() {
            return index(id, first, second, text == null ? 0 : text.hashCode());
        }

        boolean fits(Object object) {
            if (!holder.fits(object)) {
                return false;
            }
            try {
                for (int i = 0; i < fields.length; i++) {
                    if (fields[i].bits(object) != values[i]) {
                        return false;
                    }
                }
                return true;
            } catch (IllegalAccessException unexpected) {
                return false;
            }
        }

        @Override
        long resultBits() {
            return entry.resultBits;
        }

        @Override
        public Object takeObject() {
            Creation result = entry.creations.length == 0 ? null : entry.creations[0];
            return result == null ? null : result.form == Creation.VALUE ? Values.copy(result.data) : result.data;
        }
    }
}
