package byheart.runtime;

/**
 * One run of the original method against the clock, which tells what a hit saves. What the runtime spends on
 * the method's callees meanwhile is left out: they would be switched off if the method's hits didn't hide them.
 */
final class Timing extends Call {
    private final Function function;
    private final Lookup lookup;
    private final long overheadBeforeNs;
    private final long start;

    Timing(Function function, Lookup lookup) {
        super(WATCHED);
        this.function = function;
        this.lookup = lookup;
        lookup.timed = function;
        lookup.timings++;
        overheadBeforeNs = lookup.overheadNs;
        start = System.nanoTime();
    }

    @Override
    void returned(long resultBits, Object result) {
        long tookNs = System.nanoTime() - start;
        function.profit.timed(Math.max(tookNs - (lookup.overheadNs - overheadBeforeNs), tookNs / 64));
        end();
    }

    @Override
    void threw(Throwable thrown) {
        end();
        new Frames(function).clean(thrown);
    }

    private void end() {
        lookup.timed = null;
        lookup.timings--;
    }
}
