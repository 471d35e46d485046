import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.util.Date;
import java.util.Random;

/** One method for each way of being nondeterministic, and some that only look it. */
public class Hazards {
    static volatile int flag;

    static int random() { return new Random().nextInt(); }

    static int inheritedRandom(Dice dice) { return dice.nextInt(); }

    static Date now() { return new Date(); }

    static Date epoch() { return new Date(0); }

    static boolean exists(File file) { return file.exists(); }

    static String fileName(File file) { return file.getName(); }

    static Object connect(URL url) throws IOException { return url.openConnection(); }

    static String variable() { return System.getenv("HOME"); }

    static int address(Plain plain) { return plain.hashCode(); }

    static int ownHash(Hashed hashed) { return hashed.hashCode(); }

    static native int inC();

    static int callsNative() { return inC(); }

    static Object load() throws ClassNotFoundException { return Class.forName("Hazards"); }

    static synchronized void locked() {}

    static int block(Plain lock) { synchronized (lock) { return lock.value; } }

    static int spin() { return flag; }

    static int depth() { return new Throwable().getStackTrace().length; }

    static long clock() { return System.nanoTime(); }

    static long near() { return clock(); }

    static long far() { return near() + 1; }

    static long sometimes(int n, boolean timed) {
        long sum = timed ? far() : 0;
        for (int i = 0; i < n; i++) {
            for (int j = 0; j < n; j++) {
                sum += (long) Math.sqrt(i * j);
            }
        }
        return sum;
    }

    static void later() { new Thread(new Ticker()); }
}

class Dice extends Random {
    private static final long serialVersionUID = 1;
}

final class Plain { int value; }

final class Hashed {
    @Override public int hashCode() { return 1; }

    @Override public boolean equals(Object other) { return other instanceof Hashed; }
}

class Ticker implements Runnable {
    public void run() { Hazards.clock(); }
}
