package org.byheart.replay;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.Arrays;

/** Notices whether any of the app's threads besides the caller has run, as only then can a race change the outcome. */
final class OtherThreads {
    private final ThreadMXBean management = ManagementFactory.getThreadMXBean();
    private final long startedBefore = management.getTotalStartedThreadCount();
    private final Thread[] existing = existing();
    private final long cpuBefore = cpuTime();

    /** `own` is the number of threads that the checker itself has started since. */
    void report(Observations observations, int own) {
        if (management.getTotalStartedThreadCount() - startedBefore > own || cpuTime() != cpuBefore) {
            observations.add("threads", "others", "ran");
        }
    }

    private static Thread[] existing() {
        Thread[] threads = new Thread[Thread.activeCount()];
        return Arrays.stream(threads, 0, Thread.enumerate(threads))
                .filter(thread -> thread != Thread.currentThread() && !thread.getName().startsWith("replay"))
                .toArray(Thread[]::new);
    }

    private long cpuTime() {
        return Arrays.stream(existing).mapToLong(thread -> management.getThreadCpuTime(thread.getId())).sum();
    }
}
