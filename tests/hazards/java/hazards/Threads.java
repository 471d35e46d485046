package hazards;

import static outside.Show.attempt;
import static outside.Show.show;

import java.util.List;
import java.util.Map;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReentrantLock;
import outside.Hits;
import outside.HitsOrRefuses;
import outside.Refuses;

/** The outcome must be one that some schedule of the original gives. */
public class Threads {
    static void inParallel(int count, Runnable action) throws InterruptedException {
        Thread[] threads = new Thread[count];
        for (int i = 0; i < count; i++) {
            (threads[i] = new Thread(action)).start();
        }
        for (Thread thread : threads) {
            thread.join();
        }
    }

    static void later(Runnable action) {
        new Thread(() -> {
            attempt(() -> {
                Thread.sleep(3);
                return null;
            });
            action.run();
        }).start();
    }

    static class SpinOnVolatile {
        volatile boolean ready;
        int payload;

        @HitsOrRefuses
        int await() {
            while (!ready) {
                continue;
            }
            return payload;
        }

        static void run() {
            SpinOnVolatile mailbox = new SpinOnVolatile();
            later(() -> {
                mailbox.payload = 5;
                mailbox.ready = true;
            });
            show(mailbox.await(), mailbox.ready, mailbox.await());
        }
    }

    static class SpinOnAtomics {
        @HitsOrRefuses
        static void awaitFlag(AtomicBoolean flag) {
            while (!flag.get()) {
                continue;
            }
        }

        @HitsOrRefuses
        static void awaitReference(AtomicReference<String> reference) {
            while (reference.get() == null) {
                continue;
            }
        }

        @HitsOrRefuses
        static void awaitKey(Map<String, String> map) {
            while (!map.containsKey("key")) {
                continue;
            }
        }

        static void run() {
            AtomicBoolean flag = new AtomicBoolean();
            later(() -> flag.set(true));
            awaitFlag(flag);
            show(flag.get());
            AtomicReference<String> reference = new AtomicReference<>();
            later(() -> reference.set("set"));
            awaitReference(reference);
            show(reference.get());
            awaitReference(reference);
            Map<String, String> map = new ConcurrentHashMap<>();
            later(() -> map.put("key", "set"));
            awaitKey(map);
            show(map.size());
            awaitKey(map);
        }
    }

    static class Counters {
        final AtomicInteger atomic = new AtomicInteger();
        final ReentrantLock lock = new ReentrantLock();
        final List<Integer> vector = new Vector<>();
        int byMethod;
        int byBlock;
        int byLock;

        @Hits
        synchronized void inMethod() {
            byMethod = (byMethod + 1) % 7;
        }

        @Hits
        void inBlock() {
            synchronized (vector) {
                byBlock = (byBlock + 1) % 7;
            }
        }

        @Refuses("(?i)lock|synchroniz")
        void underLock() {
            lock.lock();
            try {
                byLock = (byLock + 1) % 7;
            } finally {
                lock.unlock();
            }
        }

        @HitsOrRefuses
        void inLibrary() {
            atomic.incrementAndGet();
        }

        @HitsOrRefuses
        void inVector() {
            vector.add(1);
        }

        static void run() throws InterruptedException {
            Counters counters = new Counters();
            inParallel(3, () -> {
                for (int i = 0; i < 500; i++) {
                    counters.inMethod();
                    counters.inBlock();
                    counters.underLock();
                    counters.inLibrary();
                    counters.inVector();
                }
            });
            show(counters.byMethod, counters.byBlock, counters.byLock, counters.atomic.get(), counters.vector.size());
        }
    }

    static class Waiting {
        boolean done;

        @Refuses("(?i)synchroniz|wait")
        void await() throws InterruptedException {
            synchronized (this) {
                while (!done) {
                    wait();
                }
            }
        }

        static void run() throws InterruptedException {
            Waiting waiting = new Waiting();
            later(() -> {
                synchronized (waiting) {
                    waiting.done = true;
                    waiting.notifyAll();
                }
            });
            waiting.await();
            show(waiting);
        }
    }

    static class VolatileWrite {
        volatile int state;

        @HitsOrRefuses
        void publish(Box box) {
            box.value = 1;
            state = 1;
        }

        static void run() {
            VolatileWrite subject = new VolatileWrite();
            Box box = new Box(0);
            subject.publish(box);
            show(subject, box);
        }
    }

    static class LockOnOwnObject {
        @Hits
        static int count(Box box) {
            Box own = new Box(0);
            synchronized (own) {
                own.value = box.value++;
            }
            return own.value;
        }

        static void run() {
            Box box = new Box(1);
            show(count(box), count(box));
        }
    }

    static class InterruptSurvives {
        @Hits
        static int twice(int n) {
            return 2 * n;
        }

        static void run() {
            Thread.currentThread().interrupt();
            show(twice(2), Thread.interrupted());
        }
    }
}
