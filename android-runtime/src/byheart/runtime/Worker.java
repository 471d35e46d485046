package byheart.runtime;

import java.util.PriorityQueue;

/** The runtime's one background thread. It sleeps until a task is due, and ends when none is left. */
final class Worker implements Runnable {
    private static final long LINGER_MS = 2000;
    private static final PriorityQueue<Task> TASKS = new PriorityQueue<Task>();
    private static boolean running;

    private Worker() {}

    static void soon(Runnable action) {
        at(Cache.now(), action);
    }

    static void at(long dueNs, Runnable action) {
        synchronized (TASKS) {
            Task task = new Task(dueNs, action);
            TASKS.add(task);
            if (!running) {
                Thread thread = new Thread(new Worker(), "byheart-worker");
                thread.setDaemon(true);
                thread.setPriority(Thread.MIN_PRIORITY + 2);
                thread.start();
                running = true;
            } else if (TASKS.peek() == task) {
                TASKS.notifyAll();
            }
        }
    }

    @Override
    public void run() {
        for (Task task; (task = next()) != null; ) {
            try {
                task.action.run();
            } catch (Throwable own) {
                Statistics.noteFailure(own);
            }
        }
    }

    private static Task next() {
        synchronized (TASKS) {
            boolean lingered = false;
            while (!TASKS.isEmpty() || !lingered) {
                lingered = TASKS.isEmpty();
                long waitNs = lingered ? LINGER_MS * 1000000 : TASKS.peek().dueNs - Cache.now();
                if (waitNs <= 0) {
                    return TASKS.poll();
                }
                try {
                    TASKS.wait(waitNs / 1000000 + 1);
                } catch (InterruptedException notOurs) {
                    continue;
                }
            }
            running = false;
            return null;
        }
    }

    private static final class Task implements Comparable<Task> {
        final long dueNs;
        final Runnable action;

        Task(long dueNs, Runnable action) {
            this.dueNs = dueNs;
            this.action = action;
        }

        @Override
        public int compareTo(Task other) {
            return Long.signum(dueNs - other.dueNs);
        }
    }
}
