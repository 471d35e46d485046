package byheart.runtime;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertNotSame;
import static org.junit.Assert.assertTrue;

import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.Timeout;

public final class WorkerTest {
    private static final long MILLISECOND = 1000000;

    @Rule
    public final Timeout timeout = Timeout.seconds(60);

    @Test
    public void tasksRunInTheOrderThatTheyAreDueAndNotEarly() throws Exception {
        BlockingQueue<Long> ran = new LinkedBlockingQueue<>();
        long start = Cache.now();
        // From the worker itself, so that none can run before all are queued.
        Worker.soon(() -> {
            for (long delay : new long[] {60, 20, 40}) {
                long due = start + delay * MILLISECOND;
                Worker.at(due, () -> ran.add(Cache.now() >= due ? delay : -1));
            }
        });
        assertEquals(List.of(20L, 40L, 60L), List.of(ran.take(), ran.take(), ran.take()));
    }

    @Test
    public void neitherAFailureNorAnInterruptStopsIt() throws Exception {
        worker().interrupt();
        Worker.soon(() -> {
            throw new OutOfMemoryError();
        });
        assertEquals("byheart-worker", worker().getName());
    }

    @Test
    public void theThreadEndsWhenIdleAndComesBackForWork() throws Exception {
        Thread first = worker();
        assertTrue(first.isDaemon());
        first.join(30000);
        assertFalse(first.isAlive());
        assertNotSame(first, worker());
    }

    @Test
    public void itSleepsUntilADistantTaskYetWakesForANearOne() throws Exception {
        assertEquals("byheart-worker", Launch.of(WaitsAnHour.class, Map.of()));
    }

    public static final class WaitsAnHour implements Callable<Object> {
        @Override
        public Object call() throws Exception {
            Thread thread = worker();
            Worker.at(Cache.now() + 3600000 * MILLISECOND, () -> {});
            while (thread.getState() != Thread.State.TIMED_WAITING) {
                Thread.sleep(5);
            }
            return worker().getName();
        }
    }

    private static Thread worker() throws Exception {
        CompletableFuture<Thread> thread = new CompletableFuture<>();
        Worker.soon(() -> thread.complete(Thread.currentThread()));
        return thread.get();
    }
}
