package byheart.runtime;

/**
 * Works ahead on the background thread for the calls that the call graph says come next: it loads their
 * stored entries, and can query their tries for the microcache.
 */
final class Lookahead {
    /** Whether to query as well as load. The benchmarks show no gain from it, so it is off by default. */
    static final boolean ON = Settings.flag("microcache", false);

    private static final boolean LOADS = Settings.flag("lookahead", true);

    private Lookahead() {}

    /** The app has just called this function. The rewriter has already bounded how far its successors reach. */
    static void entered(final Function current) {
        if (!LOADS || current.successors().length() == 0) {
            return;
        }
        Worker.soon(new Runnable() {
            @Override
            public void run() {
                for (String id : current.successors().split(" ")) {
                    if (Store.isOn() && Store.originalNs(Integer.parseInt(id), true) != 0) {
                        Function.create(Integer.parseInt(id)).stored.request();
                    }
                }
            }
        });
    }
}
