package byheart.runtime;

import java.io.File;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;

/** The choices made at the rewrite. A system property {@code byheart.NAME} overrides each. */
final class Settings {
    static final boolean EAGER = flag("eager", false);
    static final boolean VERIFY = flag("verify", false);
    static final boolean ADMISSION = flag("admission", true) && !EAGER;

    /** Whether a recording has to be paid for. A verifying build wants all the hits it can check. */
    static final boolean THRIFTY = ADMISSION && !VERIFY;

    static final boolean CONTROL_FLOW_AWARE = flag("controlflow", true);
    static final boolean EVICT_BY_RECENCY = "lru".equals(text("eviction"));
    static final String STATISTICS_FILE = text("stats");
    static final boolean ON_ANDROID = "Dalvik".equals(System.getProperty("java.vm.name"));

    /** In a rewritten framework: its packages, each between spaces. Otherwise null. */
    static final String FRAMEWORK = Records.setting("framework", null) == null
            ? null : " " + Records.setting("framework", null) + " ";

    /** Bytes that the cache may hold. */
    static final long BUDGET = number("budget", Math.min(Runtime.getRuntime().maxMemory() / 16, 256L << 20));

    /** Whether to keep the detail that only a statistics file shows. */
    static final boolean DETAILED = STATISTICS_FILE != null || VERIFY;

    /** A file that lists the only functions to memoize, which lets the checker find the one at fault. */
    private static final String ONLY_FILE = text("only");

    private static Set<String> only;

    private Settings() {}

    static synchronized boolean allows(Function function) {
        if (ONLY_FILE != null && only == null) {
            try {
                String names = new String(Files.read(new File(ONLY_FILE), Integer.MAX_VALUE), "UTF-8");
                only = new HashSet<String>(Arrays.asList(names.split("\r?\n")));
            } catch (IOException unreadable) {
                throw new IllegalStateException(unreadable);
            }
        }
        return only == null || only.contains(function.name());
    }

    static String text(String name) {
        String rewritten = Records.setting(name, null);
        try {
            return System.getProperty("byheart." + name, rewritten);
        } catch (SecurityException forbidden) {
            return rewritten;
        }
    }

    static boolean flag(String name, boolean fallback) {
        String value = text(name);
        return value == null ? fallback : value.equals("true") || value.equals("1");
    }

    private static long number(String name, long fallback) {
        String value = text(name);
        try {
            return value == null ? fallback : Long.parseLong(value);
        } catch (NumberFormatException malformed) {
            return fallback;
        }
    }
}
