package org.byheart.replay;

import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.robolectric.shadows.ShadowChoreographer;
import org.robolectric.shadows.ShadowLooper;
import org.robolectric.shadows.ShadowPausedAsyncTask;

/** Simulated time. AsyncTasks, and so loaders, run one by one between frames, so that no race decides what is shown. */
final class Frames {
    private static final Duration FRAME = Duration.ofMillis(50);
    private static final int FRAMES_TO_SETTLE = 8;
    private static final long LONGEST_TASK_MILLISECONDS = 3000;
    private static final Queue<Runnable> TASKS = new ConcurrentLinkedQueue<>();

    private Frames() {}

    static void takeOver() {
        ShadowChoreographer.setPaused(true);
        ShadowChoreographer.setFrameDelay(FRAME);
        TASKS.clear();
        ShadowPausedAsyncTask.overrideExecutor(TASKS::add);
    }

    static void next() {
        ShadowLooper.shadowMainLooper().idleFor(FRAME);
        for (int waiting = TASKS.size(); waiting > 0; waiting--) {
            Thread worker = new Thread(TASKS.remove(), "AsyncTask");
            worker.setDaemon(true);
            worker.start();
            try {
                worker.join(LONGEST_TASK_MILLISECONDS);
            } catch (InterruptedException interrupted) {
                throw new IllegalStateException(interrupted);
            }
        }
    }

    /** Lets animations and posted work run for a while. */
    static void settle() {
        for (int frame = 0; frame < FRAMES_TO_SETTLE; frame++) {
            next();
        }
    }
}
