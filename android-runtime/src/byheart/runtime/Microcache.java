package byheart.runtime;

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

    /** An answer lies in one of so many places in a row. */
    private static final int WAYS = 4;

    private static final boolean ON = Settings.flag("microcache", true) && !Settings.VERIFY;
    private static final Answer[] ANSWERS = new Answer[SIZE + WAYS];

    private Microcache() {}

    /** Null unless the answer is here. The arguments that a method doesn't have are zero. */
    public static Call find(int id, long first, long second, Object object) {
        int home = index(id, first, second, object instanceof String ? object.hashCode() : 0);
        Answer answer = ANSWERS[home];
        for (int way = 1; answer != null; way++) {
            if (answer.id == id && answer.first == first && answer.second == second && (answer.text != null
                    ? answer.text.equals(object) : answer.type == null || answer.fits(object))) {
                return answer.hits++ < HITS_PER_VISIT ? answer : null;
            }
            answer = way < WAYS ? ANSWERS[home + way] : null;
        }
        return null;
    }

    /** Keeps an entry at hand, if it is of the kind that can be. */
    static void offer(Entry entry) {
        if (takes(entry)) {
            int at = placeOf(entry.answer);
            settle(ANSWERS[at]);
            ANSWERS[at] = entry.answer;
        }
    }

    static boolean takes(Entry entry) {
        if (ON && entry.answer == null) {
            entry.answer = Answer.of(entry);
        }
        return ON && entry.answer != Answer.NONE;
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
            int home = answer.home();
            for (int at = home; at < home + WAYS; at++) {
                if (ANSWERS[at] == answer) {
                    settle(answer);
                    ANSWERS[at] = null;
                }
            }
        }
    }

    /** Its own place, or the first that is free, or else its home. */
    private static int placeOf(Answer answer) {
        int home = answer.home();
        for (int at = home; at < home + WAYS; at++) {
            if (ANSWERS[at] == answer || ANSWERS[at] == null) {
                return at;
            }
        }
        return home;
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

    /** A field that was read, with what it held, and those that were read before it. */
    private static final class FieldRead {
        private final FieldSite site;
        private final long bits;
        private final FieldRead earlier;

        FieldRead(FieldSite site, long bits, FieldRead earlier) {
            this.site = site;
            this.bits = bits;
            this.earlier = earlier;
        }

        /** Compares in the call's own order, which matters for volatile fields. */
        boolean holds(Object object) throws IllegalAccessException {
            return (earlier == null || earlier.holds(object)) && site.bits(object) == bits;
        }
    }

    /** Threads share these with no lock, so all that a hit depends on is final. */
    static final class Answer extends Call {
        static final Answer NONE = new Answer(null, new long[2], null, null, null);

        final Entry entry;
        final int id;
        final long first;
        final long second;
        final String text;
        final Class<?> type;
        int hits;

        private final FieldRead fields;
        private final long resultBits;

        /** The result if it is a constant; or else what it is a copy of. */
        private final Object constant;

        private final Object original;

        private Answer(Entry entry, long[] primitives, String text, Class<?> type, FieldRead fields) {
            super(HIT);
            this.entry = entry;
            id = entry == null ? -1 : entry.function.id;
            first = primitives[0];
            second = primitives[1];
            this.text = text;
            this.type = type;
            this.fields = fields;
            Creation result = entry == null || entry.creations.length == 0 ? null : entry.creations[0];
            resultBits = entry == null ? 0 : entry.resultBits;
            constant = result != null && result.form == Creation.CONSTANT ? result.data : null;
            original = result != null && result.form == Creation.VALUE ? result.data : null;
        }

        static Answer of(Entry entry) {
            boolean bare = entry.creations.length == 0
                    ? entry.result == Entry.NULL
                    : entry.creations.length == 1 && entry.creations[0].form <= Creation.VALUE;
            if (!bare || entry.writes.length > 0 || entry.pins.length > 0 || entry.leaf.depth() > 3 + MAX_FIELDS) {
                return NONE;
            }
            long[] primitives = new long[2];
            FieldRead fields = null;
            Node object = null;
            for (Node read : entry.leaf.path()) {
                Step step = read.step;
                if (step.op == Step.PRIMITIVE_ARGUMENT && step.index < primitives.length) {
                    primitives[step.index] = read.bits;
                } else if (step.op == Step.REFERENCE_ARGUMENT && step.index == 0
                        && (read.anyOf != null || read.seen instanceof String)) {
                    object = read;
                } else if (step.op == Step.PRIMITIVE_FIELD && step.slot == 0) {
                    fields = new FieldRead(read.site, read.bits, fields);
                } else {
                    return NONE;
                }
            }
            boolean text = object != null && object.tag == Node.VALUE;
            return new Answer(entry, primitives, text ? (String) object.seen : null,
                    object == null ? null : (Class<?>) object.anyOf, fields);
        }

        int home() {
            return index(id, first, second, text == null ? 0 : text.hashCode());
        }

        boolean fits(Object object) {
            if (object == null || object.getClass() != type) {
                return false;
            }
            try {
                return fields == null || fields.holds(object);
            } catch (IllegalAccessException unexpected) {
                return false;
            }
        }

        @Override
        long resultBits() {
            return resultBits;
        }

        @Override
        public Object takeObject() {
            if (original instanceof String) {
                return new String((String) original);
            }
            return original == null ? constant : Values.copy(original);
        }
    }
}
