package outside;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Arrays;

/** Arguments: a number of rounds, and then cases, as Family.Case. */
public final class Driver {
    private static final long PATIENCE_MS = 80_000;

    private Driver() {}

    public static void main(String[] arguments) throws ReflectiveOperationException {
        watchForHang();
        int rounds = Integer.parseInt(arguments[0]);
        for (int i = 1; i < arguments.length; i++) {
            System.out.println("== " + arguments[i]);
            try {
                Method run = Class.forName("hazards." + arguments[i].replace('.', '$')).getDeclaredMethod("run");
                run.setAccessible(true);
                for (int round = 0; round < rounds; round++) {
                    run.invoke(null);
                }
            } catch (InvocationTargetException escaped) {
                System.out.println("crashed: " + escaped.getCause());
            } catch (LinkageError rejected) {
                System.out.println("crashed: " + rejected);
            }
        }
    }

    /** A deadlock may not come again, so it has to say where it is. */
    private static void watchForHang() {
        Thread watchdog = new Thread(() -> {
            try {
                Thread.sleep(PATIENCE_MS);
            } catch (InterruptedException unexpected) {
                return;
            }
            Thread.getAllStackTraces().forEach((thread, frames) -> {
                System.err.println("error: hung in " + thread + " at " + Arrays.toString(frames));
            });
            Runtime.getRuntime().halt(3);
        });
        watchdog.setDaemon(true);
        watchdog.start();
    }
}
