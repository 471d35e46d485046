package byheart.runtime;

/**
 * One run of the original method against the clock, which tells what a hit saves. What the runtime spends on
 * the method's callees meanwhile is left out, and so is what it saves them: the outermost call takes the gain.
 */
final class Timing extends Call {
    private final Function function;
    private final Lookup lookup;
    private final long overheadBeforeNs;
    private final Frames frames;
    private final boolean claims;
    private final long start;

    Timing(Function function, Lookup lookup, boolean claims) {
        super(WATCHED);
        this.function = function;
        this.lookup = lookup;
        frames = new Frames(function, lookup);
        lookup.timed = function;
        this.claims = claims;
        lookup.timings++;
        lookup.claims += claims ? 1 : 0;
        overheadBeforeNs = lookup.overheadNs;
        start = System.nanoTime();
    }

    @Override
    void returned(long resultBits, Object result) {
        long tookNs = System.nanoTime() - start;
        end();
        function.profit.timed(Math.max(tookNs - (lookup.overheadNs - overheadBeforeNs), tookNs / 64));
    }

    @Override
    void threw(Throwable thrown) {
        end();
        frames.clean(thrown);
    }

    private void end() {
        frames.close();
        lookup.timed = null;
        lookup.timings--;
        lookup.claims -= claims ? 1 : 0;
    }
}
