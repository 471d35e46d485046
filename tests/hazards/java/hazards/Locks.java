package hazards;

import static outside.Show.attempt;
import static outside.Show.show;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import outside.Hits;
import outside.HitsOrRefuses;
import outside.Refuses;

/** A hit takes the shared locks that the call took. */
public class Locks {
    static void awaitBlocked(Thread thread) throws InterruptedException {
        while (thread.getState() != Thread.State.BLOCKED && thread.isAlive()) {
            Thread.sleep(1);
        }
    }

    static class OnClass {
        static int turn;

        @Hits
        static synchronized int next() {
            return turn = (turn + 1) % 3;
        }

        static void run() throws InterruptedException {
            Threads.inParallel(3, () -> {
                for (int i = 0; i < 400; i++) {
                    next();
                }
            });
            show(next());
        }
    }

    /** The other thread breaks the sum while it has the lock, so only a reader without it could tell. */
    static class Invariant {
        int left = 1;
        int right = -1;

        @Hits
        int sum() {
            synchronized (this) {
                return left + right;
            }
        }

        static void run() throws InterruptedException {
            Invariant pair = new Invariant();
            show(pair.sum(), pair.sum(), pair.sum());
            Object[] seen = new Object[1];
            Thread reader = new Thread(() -> seen[0] = pair.sum());
            synchronized (pair) {
                reader.start();
                reader.join(20);
                show(seen[0]);
                pair.left = 7;
                pair.right = -2;
            }
            reader.join();
            show(seen[0]);
        }
    }

    static class OneAfterAnother {
        @Hits
        static int read(Box first, Box second, Map<String, Integer> guarded) {
            int total;
            synchronized (first) {
                total = first.value + guarded.get("a");
            }
            synchronized (second) {
                total += second.value;
            }
            synchronized (first) {
                return total + first.value + guarded.get("a");
            }
        }

        @Refuses("second shared")
        static int writeThenLock(Box first, Box second) {
            synchronized (first) {
                first.value = 5;
            }
            synchronized (second) {
                return second.value;
            }
        }

        @Refuses("second shared")
        static int nested(Box first, Box second) {
            synchronized (first) {
                synchronized (second) {
                    return first.value + second.value;
                }
            }
        }

        static void run() {
            for (int value : new int[] {1, 1, 2}) {
                Box first = new Box(value);
                Box second = new Box(10);
                Map<String, Integer> guarded = new HashMap<>();
                guarded.put("a", value * 100);
                show(read(first, second, guarded), read(first, first, guarded), nested(first, second));
                show(writeThenLock(first, second), first);
            }
        }
    }

    /** What the call leaves under a lock is another thread's to change before the call has ended. */
    static class LeftUnderLock {
        final List<String> names = new ArrayList<>();
        Box box;

        @Refuses("synchronizes to change")
        synchronized void add() {
            names.add("a");
        }

        @Refuses("publishes a new object")
        synchronized Box lazily() {
            return box == null ? box = new Box(1) : box;
        }

        @Refuses("gives output")
        synchronized void print() {
            System.out.println("locked");
        }

        @Refuses("synchronizes again")
        int twice() {
            int length = 0;
            for (int round = 0; round < 2; round++) {
                synchronized (this) {
                    for (String name : names) {
                        length += name.length();
                    }
                }
            }
            return length;
        }

        static void run() {
            LeftUnderLock subject = new LeftUnderLock();
            subject.add();
            subject.print();
            show(subject.lazily(), subject.twice(), subject);
        }
    }

    static class OnNull {
        @HitsOrRefuses
        static int under(Object lock) {
            synchronized (lock) {
                return 1;
            }
        }

        static void run() {
            show(under(new Box(0)), attempt(() -> under(null)) instanceof NullPointerException, under("text"));
        }
    }

    static class DoubleChecked {
        int owner;

        @Hits
        boolean claim() {
            if (owner == 0) {
                synchronized (this) {
                    if (owner == 0) {
                        owner = 1;
                        return true;
                    }
                }
            }
            return false;
        }

        static void run() throws InterruptedException {
            show(new DoubleChecked().claim(), new DoubleChecked().claim(), new DoubleChecked().claim());
            DoubleChecked it = new DoubleChecked();
            Object[] seen = new Object[1];
            Thread other = new Thread(() -> seen[0] = it.claim());
            synchronized (it) {
                other.start();
                awaitBlocked(other);
                it.owner = 2;
            }
            other.join();
            show(seen[0], it.owner);
        }
    }

    static class ElementReadBeforeLock {
        @Hits
        static int last(int[] cell, Object lock) {
            int early = cell[0];
            synchronized (lock) {
                return early * 100 + cell[0];
            }
        }

        static void run() throws InterruptedException {
            int[] cell = {1};
            Box lock = new Box(0);
            show(last(cell, lock), last(cell, lock), last(cell, lock));
            Object[] seen = new Object[1];
            Thread other = new Thread(() -> seen[0] = last(cell, lock));
            synchronized (lock) {
                other.start();
                awaitBlocked(other);
                cell[0] = 2;
            }
            other.join();
            // Either value may have been read early, but only the new one under the lock.
            show((Integer) seen[0] % 100);
        }
    }

    static class ReadBetweenLocks {
        @Hits
        static int read(Box a, Box b, Box data) {
            synchronized (a) {
                if (a.value != 0) {
                    return -1;
                }
            }
            int early = data.value;
            synchronized (b) {
                return early * 100 + data.value;
            }
        }

        static void run() throws InterruptedException {
            Box a = new Box(0), b = new Box(0), data = new Box(1);
            show(read(a, b, data), read(a, b, data), read(a, b, data));
            Object[] seen = new Object[1];
            Thread other = new Thread(() -> seen[0] = read(a, b, data));
            synchronized (b) {
                other.start();
                awaitBlocked(other);
                data.value = 2;
            }
            other.join();
            // Either value may have been read early, but only the new one under the lock.
            show((Integer) seen[0] % 100);
        }
    }

    /** The request is shared only for a while, so the call's last writes don't show that it was. */
    static class HandsRequestOver {
        static final Object LOCK = new Object();
        static Request posted;
        static int answers;

        static class Request {
            volatile boolean done;
            int answer;
        }

        @Refuses("publishes a new object")
        static int ask() {
            Request request = new Request();
            synchronized (LOCK) {
                posted = null;
                posted = request;
            }
            while (!request.done) {
                continue;
            }
            synchronized (LOCK) {
                posted = null;
            }
            return request.answer;
        }

        static void run() throws InterruptedException {
            Thread worker = new Thread(() -> {
                Request request = null;
                while (request == null) {
                    Thread.yield();
                    synchronized (LOCK) {
                        request = posted;
                    }
                }
                request.answer = ++answers;
                request.done = true;
            });
            worker.setDaemon(true);
            worker.start();
            show(ask());
            worker.join(1000);
        }
    }
}
