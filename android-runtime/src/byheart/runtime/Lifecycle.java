package byheart.runtime;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;

/** Ties the runtime to the start and end of the process, and to Android's calls for memory. */
final class Lifecycle implements InvocationHandler {
    /** Levels of ComponentCallbacks2. */
    private static final int RUNNING_CRITICAL = 15;

    private static final int UI_HIDDEN = 20;
    private static final int MODERATE = 60;

    /** The Application may be yet to come, or the process may have none. */
    private static final int LISTENING_TRIES = 3;

    private static final long LISTENING_DELAY_NS = 5000000000L;

    private static final int CALLS_PER_LOOK = 64;

    private static boolean started;
    private static boolean inApp;
    private static int callsBeforeApp;

    private Lifecycle() {}

    static void start() {
        synchronized (Lifecycle.class) {
            if (started) {
                return;
            }
            started = true;
        }
        if (Settings.ON_ANDROID) {
            listenForTrimsAt(Cache.now(), LISTENING_TRIES);
        }
        if (Settings.STATISTICS_FILE != null || Store.isOn()) {
            saveAtExit();
        }
    }

    /** A framework's code first runs in the zygote, which can't fork once a thread of ours has started. */
    static boolean isInApp() throws Exception {
        if (!inApp && callsBeforeApp++ % CALLS_PER_LOOK == 0) {
            try {
                inApp = application() != null;
            } catch (ClassNotFoundException onPlainJvm) {
                inApp = true;
            }
        }
        return inApp;
    }

    /** The cache is saved before it is trimmed: a trim often comes just before the process is killed. */
    static void trim(int level) {
        save();
        if (level == RUNNING_CRITICAL || level >= MODERATE) {
            Cache.shrinkTo(0);
        } else if (level != UI_HIDDEN) {
            Cache.shrinkTo(Cache.bytes() / 2);
        }
    }

    @Override
    public Object invoke(Object proxy, Method method, Object[] arguments) throws Exception {
        if (method.getName().equals("equals")) {
            return proxy == arguments[0];
        } else if (method.getDeclaringClass() == Object.class) {
            return method.invoke(this, arguments);
        } else if (!method.getName().equals("onConfigurationChanged")) {
            final int level = method.getName().equals("onTrimMemory") ? (Integer) arguments[0] : MODERATE;
            Worker.soon(new Runnable() {
                @Override
                public void run() {
                    trim(level);
                }
            });
        }
        return null;
    }

    private static void save() {
        Store.saveChanges();
        Statistics.save();
    }

    private static void saveAtExit() {
        try {
            Runtime.getRuntime().addShutdownHook(new Thread("byheart-exit") {
                @Override
                public void run() {
                    save();
                }
            });
        } catch (IllegalStateException alreadyExiting) {
            Statistics.noteFailure(alreadyExiting);
        }
    }

    private static void listenForTrimsAt(long dueNs, final int tries) {
        if (tries > 0) {
            Worker.at(dueNs, new Runnable() {
                @Override
                public void run() {
                    listenForTrims(tries - 1);
                }
            });
        }
    }

    /** By reflection, so that the runtime also loads where there is no android.* class. */
    private static Object application() throws Exception {
        return Class.forName("android.app.ActivityThread").getMethod("currentApplication").invoke(null);
    }

    private static void listenForTrims(int triesLeft) {
        try {
            Object application = application();
            if (application == null) {
                listenForTrimsAt(Cache.now() + LISTENING_DELAY_NS, triesLeft);
                return;
            }
            Class<?>[] callbacks = {Class.forName("android.content.ComponentCallbacks2")};
            Object listener = Proxy.newProxyInstance(Lifecycle.class.getClassLoader(), callbacks, new Lifecycle());
            Class.forName("android.content.Context")
                    .getMethod("registerComponentCallbacks", Class.forName("android.content.ComponentCallbacks"))
                    .invoke(application, listener);
        } catch (Exception beforeApi14) {
            Statistics.noteFailure(beforeApi14);
        }
    }
}
