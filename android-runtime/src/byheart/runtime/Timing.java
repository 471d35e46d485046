package byheart.runtime;

/** One run of the original method against the clock, which tells what a hit saves. */
final class Timing extends Call {
    private final Function function;
    private final Lookup lookup;
    private final long start;

    Timing(Function function, Lookup lookup) {
        super(WATCHED);
        this.function = function;
        this.lookup = lookup;
        lookup.timed = function;
        start = System.nanoTime();
    }

    @Override
    void returned(long resultBits, Object result) {
        function.profit.timed(System.nanoTime() - start);
        lookup.timed = null;
    }

    @Override
    void threw(Throwable thrown) {
        lookup.timed = null;
        new Frames(function).clean(thrown);
    }
}
