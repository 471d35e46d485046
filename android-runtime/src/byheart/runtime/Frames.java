package byheart.runtime;

import java.util.ArrayList;
import java.util.List;

/**
 * Gives exceptions the stack trace they would have had. A twin has its method's name and lines, so the one
 * extra frame is that of the method which handed its call over.
 */
public final class Frames {
    /** The line that the rewriter gives to the hand-over. */
    private static final int HAND_OVER_LINE = 65535;

    private static final int MAX_CAUSES = 16;

    /** Until this is set, mend starts nothing: it may be called with the stack all but full. */
    private static boolean everWatched;

    final Function function;
    private final List<Throwable> cleaned = new ArrayList<Throwable>(0);

    private final Lookup thread;

    /** That of the watched call around this one. */
    private final Frames outer;

    Frames(Function function, Lookup thread) {
        this.function = function;
        this.thread = thread;
        outer = thread.watched;
        thread.watched = this;
        everWatched = true;
    }

    /** Original code calls this with an exception that it has caught, or made and not thrown. */
    public static void mend(Throwable exception) {
        try {
            Frames innermost = everWatched ? Lookup.ofThisThread().watched : null;
            for (Frames frames = innermost; frames != null; frames = frames.outer) {
                frames.clean(exception);
            }
        } catch (Throwable own) {
            Statistics.noteFailure(own);
        }
    }

    /** The call has ended. */
    void close() {
        thread.watched = outer;
    }

    void clean(Throwable thrown) {
        Throwable next = thrown;
        for (int depth = 0; next != null && depth < MAX_CAUSES && !wasCleaned(next); depth++) {
            // The app would notice a call to its own override of one of these.
            Shape shape = Shape.of(next);
            if (!shape.overrides("getStackTrace") && !shape.overrides("setStackTrace")) {
                removeOwnFrames(next);
            }
            if (cleaned.size() == MAX_CAUSES) {
                cleaned.remove(0);
            }
            cleaned.add(next);
            next = shape.overrides("getCause") ? null : next.getCause();
        }
    }

    private boolean wasCleaned(Throwable thrown) {
        for (Throwable earlier : cleaned) {
            if (earlier == thrown) {
                return true;
            }
        }
        return false;
    }

    private void removeOwnFrames(Throwable thrown) {
        StackTraceElement[] frames = thrown.getStackTrace();
        List<StackTraceElement> kept = new ArrayList<StackTraceElement>();
        boolean found = false;
        for (int i = 0; i < frames.length; i++) {
            StackTraceElement frame = frames[i];
            // Where lines were stripped, the hand-over is the frame that repeats its neighbour.
            boolean handOver = frame.getLineNumber() == HAND_OVER_LINE
                    || !found && frame.getLineNumber() < 0 && i > 0 && frame.equals(frames[i - 1]);
            if (handOver && function.isAt(frame)) {
                found = true;
            } else if (!frame.getClassName().startsWith("byheart.runtime.")) {
                kept.add(frame);
            }
        }
        if (kept.size() < frames.length) {
            thrown.setStackTrace(kept.toArray(new StackTraceElement[0]));
        }
    }
}
