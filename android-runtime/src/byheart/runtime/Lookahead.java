package byheart.runtime;

import java.util.List;

/**
 * Works ahead, on the background thread, for the calls that the call graph says come next. It loads their
 * stored entries, and offers the most useful to the microcache.
 */
final class Lookahead {
    private static final boolean ON = Settings.flag("lookahead", true);
    private static final int MAX_OFFERED = 8;

    private Lookahead() {}

    /** The app has called this function for the first time. The rewriter bounded how far its successors reach. */
    static void entered(final Function current) {
        if (ON && current.successors().length() > 0) {
            Worker.soon(new Runnable() {
                @Override
                public void run() {
                    for (String id : current.successors().split(" ")) {
                        prepare(Integer.parseInt(id));
                    }
                }
            });
        }
    }

    private static void prepare(int id) {
        if (Store.originalNs(id, true) == 0) {
            return;
        }
        Function next = Function.create(id);
        next.stored.load();
        List<Entry> entries = Cache.entries(next);
        List<Entry> leastUsefulFirst = Eviction.victims(entries, Long.MAX_VALUE, Cache.now(), false);
        for (Entry entry : leastUsefulFirst.subList(Math.max(entries.size() - MAX_OFFERED, 0), entries.size())) {
            if (entry.refusal == null) {
                Microcache.offer(entry);
            }
        }
    }
}
