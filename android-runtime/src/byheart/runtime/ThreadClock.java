package byheart.runtime;

import java.lang.reflect.Method;

/** The calling thread's CPU time. A recording is charged by it, and so not for waits and pauses. */
final class ThreadClock {
    private static Object source;
    private static final Method READ = Settings.THRIFTY ? find() : null;

    private ThreadClock() {}

    /** The wall clock stands in where the platform has no such clock, or where nothing is charged. */
    static long now() {
        try {
            long spentNs = READ == null ? -1 : (Long) READ.invoke(source);
            return spentNs < 0 ? System.nanoTime() : spentNs;
        } catch (Exception unsupported) {
            return System.nanoTime();
        }
    }

    private static Method find() {
        try {
            if (Settings.ON_ANDROID) {
                return Class.forName("android.os.Debug").getMethod("threadCpuTimeNanos");
            }
            source = Class.forName("java.lang.management.ManagementFactory").getMethod("getThreadMXBean").invoke(null);
            return Class.forName("java.lang.management.ThreadMXBean").getMethod("getCurrentThreadCpuTime");
        } catch (Exception absent) {
            return null;
        }
    }
}
