package byheart.runtime;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Works ahead, on the background thread, for the calls that the call graph says come next: it loads their stored
 * entries, queries their tries, and leaves the matches in the microcache. Only the app's own calls start it.
 */
public final class Lookahead {
    /** A match spares a call only the hashing on its way down the trie, which is less than a query costs. */
    private static final boolean QUERIES_AGAIN = Settings.flag("requery", false);

    private static final boolean ON = Settings.flag("lookahead", true) && (QUERIES_AGAIN || Store.isOn());
    private static final int MAX_OFFERED = 8;
    private static final long REST_NS = 100000000;

    /** By route: when it was last followed, or zero. */
    private static final long[] FOLLOWED_AT_NS = new long[Records.count(Records.ROUTE)];

    private Lookahead() {}

    /** The rewriter puts this call at the start of an entry point. A function makes it at its first call. */
    public static void enter(final int route) {
        try {
            if (ON && (FOLLOWED_AT_NS[route] == 0 || QUERIES_AGAIN && Cache.now() - FOLLOWED_AT_NS[route] > REST_NS)) {
                FOLLOWED_AT_NS[route] = Cache.now();
                Worker.soon(new Runnable() {
                    @Override
                    public void run() {
                        follow(route);
                    }
                });
            }
        } catch (Throwable own) {
            Statistics.noteFailure(own);
        }
    }

    /** The matches to offer. The most useful come last, and so take the places that several would. */
    static List<Entry> best(Function function, Set<String> written) throws IllegalAccessException {
        List<Entry> matches = Eviction.victims(Query.matches(function, written), Long.MAX_VALUE, Cache.now(), false);
        return matches.subList(Math.max(matches.size() - MAX_OFFERED, 0), matches.size());
    }

    private static void follow(int route) {
        String[] columns = Records.columns(Records.ROUTE, route);
        Set<String> written = columns[1].equals("*") ? null : new HashSet<String>(Arrays.asList(columns[1].split(" ")));
        for (String id : columns[0].split(" ")) {
            try {
                prepare(Integer.parseInt(id), written);
            } catch (IllegalAccessException unexpected) {
                Statistics.noteFailure(unexpected);
            }
        }
    }

    private static void prepare(int id, Set<String> written) throws IllegalAccessException {
        Function next = Function.ifCalled(id);
        if (next == null && Store.isOn() && Store.originalNs(id, true) > 0) {
            next = Function.create(id);
            next.stored.load();
        }
        if (next != null && next.profit.isOn()) {
            for (Entry match : best(next, written)) {
                Microcache.offer(match);
                Microcache.expect(match);
                next.counts.prepared++;
            }
        }
    }
}
