package bench;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.Map;

/** CPU time in nanoseconds, which other processes on the machine disturb far less than they do the wall clock. */
final class CpuClock {
    private final ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    private final Map<Long, Long> backgroundByThread = new HashMap<>();
    private final Object hotspot;
    private final Method internalThreadTimes;

    CpuClock() throws ReflectiveOperationException {
        hotspot = Class.forName("sun.management.ManagementFactoryHelper").getMethod("getHotspotThreadMBean").invoke(null);
        internalThreadTimes = Class.forName("sun.management.HotspotThreadMBean").getMethod("getInternalThreadCpuTimes");
    }

    long caller() {
        return threads.getCurrentThreadCpuTime();
    }

    /** The serial collector does all its work on the VM thread. */
    long collector() throws ReflectiveOperationException {
        return (Long) ((Map<?, ?>) internalThreadTimes.invoke(hotspot)).get("VM Thread");
    }

    /** All of byheart's own threads so far, including those that have ended since an earlier look. */
    long background() {
        for (ThreadInfo thread : threads.getThreadInfo(threads.getAllThreadIds())) {
            if (thread != null && thread.getThreadName().startsWith("byheart")) {
                backgroundByThread.merge(thread.getThreadId(), threads.getThreadCpuTime(thread.getThreadId()), Math::max);
            }
        }
        long total = 0;
        for (long time : backgroundByThread.values()) {
            total += time;
        }
        return total;
    }
}
