package byheart.runtime;

/**
 * One run of the original method against the clock, which tells what a hit saves. What the runtime spends on
 * the method's callees meanwhile is left out: they would be switched off if the method's hits didn't hide them.
 */
final class Timing extends Call {
    private final Function function;
    private final Lookup lookup;
    private final long overheadBeforeNs;
    private final Frames frames;

    /** Whether the call is a repeat, which its callees leave to it. */
    private final boolean claims;

    private final long savedBeforeNs;
    private final long start;

    /** Why the call's path is refused, if the statistics are to weigh that by time. */
    private String refusal;

    Timing(Function function, Lookup lookup, String refusal) {
        this(function, lookup, false);
        this.refusal = refusal;
    }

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
        savedBeforeNs = lookup.savedNs;
        start = System.nanoTime();
    }

    @Override
    void returned(long resultBits, Object result) {
        long tookNs = System.nanoTime() - start;
        end();
        // On a repeat the callees may hit as well, and would make the method seem too quick to keep.
        long savedNs = claims ? lookup.savedNs - savedBeforeNs : 0;
        long ownNs = Math.max(tookNs - (lookup.overheadNs - overheadBeforeNs), tookNs / 64);
        function.profit.timed(ownNs + savedNs, function.profit.admission.failures > 0);
        if (refusal != null) {
            function.counts.refused(refusal, ownNs);
        }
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
