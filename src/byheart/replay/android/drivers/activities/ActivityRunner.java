package org.byheart.replay;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.junit.runner.Description;
import org.junit.runner.JUnitCore;
import org.junit.runner.notification.Failure;
import org.junit.runner.notification.RunListener;

/** Runs {@link ActivityDriver}, and ends the JVM if an activity hangs. The checker then carries on in a new one. */
public final class ActivityRunner extends RunListener {
    /** The first activity also pays for loading the platform. */
    private static final int START_UP_FACTOR = 6;
    private static final int HUNG = 3;
    private static final int IDLE_MILLISECONDS = 10;

    private final Semaphore finished = new Semaphore(0);

    private ActivityRunner() {}

    public static void main(String[] arguments) throws InterruptedException {
        ActivityRunner runner = new ActivityRunner();
        JUnitCore junit = new JUnitCore();
        junit.addListener(runner);
        Thread tests = new Thread(() -> {
            junit.run(ActivityDriver.class);
            System.exit(0);
        }, "replay-tests");
        Thread.currentThread().setName("replay-watchdog");
        tests.setDaemon(true);
        tests.start();
        long patience = Long.getLong("replay.patience");
        for (long seconds = START_UP_FACTOR * patience; runner.finishesWithin(seconds); ) {
            seconds = patience;
        }
        System.exit(HUNG);
    }

    /** Only seconds spent computing or idle count, and not those spent waiting for a busy machine's processor. */
    private boolean finishesWithin(long seconds) throws InterruptedException {
        for (long left = 1000 * seconds; left > 0; ) {
            long before = cpuMilliseconds();
            if (finished.tryAcquire(1, TimeUnit.SECONDS)) {
                return true;
            }
            long computed = cpuMilliseconds() - before;
            left -= computed <= IDLE_MILLISECONDS ? 1000 : Math.min(computed, 1000);
        }
        return false;
    }

    private static long cpuMilliseconds() {
        return ProcessHandle.current().info().totalCpuDuration().orElse(Duration.ZERO).toMillis();
    }

    @Override
    public void testFinished(Description description) {
        finished.release();
    }

    /** A failure outside the driver, as when the app's Application class cannot start. */
    @Override
    public void testFailure(Failure failure) throws IOException {
        String method = failure.getDescription().getMethodName();
        if (method == null) {
            failure.getException().printStackTrace();
            return;
        }
        Path file = Path.of(System.getProperty("replay.results"), method.replaceAll("\\D", ""));
        if (!Files.exists(file)) {
            Observations observations = new Observations();
            observations.beginStep("start-up");
            observations.addFailure(failure.getException());
            observations.save(file);
        }
    }
}
