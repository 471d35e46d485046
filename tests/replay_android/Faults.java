import java.util.Arrays;

/** One small case for each fault of test_seeded_faults.py. The arguments pick the cases. */
public final class Faults {
    private static final int ROUNDS = 4;

    static int scale = 1;
    static int total;
    static Object kept;

    int size = 1;

    private Faults() {}

    int readsField(int n) {
        return size * churn(n);
    }

    static int readsStatic(int n) {
        return scale * churn(n);
    }

    static int readsArray(int[] values, int n) {
        return values[0] * churn(n);
    }

    static int libraryReads(int[] values, int n) {
        return Arrays.hashCode(values) * churn(n);
    }

    void writesField(int n) {
        size = churn(n);
    }

    static void writesStatic(int n) {
        total = churn(n);
    }

    static void writesArray(int[] values, int n) {
        values[0] = churn(n);
    }

    static void libraryWrites(int[] values, int n) {
        Arrays.fill(values, churn(n));
    }

    static int[] makesArray(int n) {
        return new int[] {churn(n)};
    }

    static Faults makesObject(int n) {
        Faults made = new Faults();
        made.size = churn(n);
        return made;
    }

    static void prints(int n) {
        System.out.println(churn(n));
    }

    static long readsClock(int n) {
        return n > 0 ? System.nanoTime() : churn(n);
    }

    private static int churn(int n) {
        int hash = 1;
        for (int i = 0; i < n; i++) {
            hash = hash * 31 + i;
        }
        return hash;
    }

    public static void main(String[] arguments) {
        Object[] results = new Object[ROUNDS * arguments.length];
        for (int i = 0; i < results.length; i++) {
            // The second round repeats the first, so that there is a hit even without a fault.
            results[i] = run(arguments[i / ROUNDS], Math.max(1, i % ROUNDS));
        }
        kept = results;
    }

    private static Object run(String name, int changing) {
        Faults box = new Faults();
        int[] values = {changing};
        box.size = scale = total = changing;
        switch (name) {
            case "readsField":
                return box.readsField(9);
            case "readsStatic":
                return readsStatic(9);
            case "readsArray":
                return readsArray(values, 9);
            case "libraryReads":
                return libraryReads(values, 9);
            case "writesField":
                box.writesField(9);
                return box;
            case "writesStatic":
                writesStatic(9);
                return total;
            case "writesArray":
                writesArray(values, 9);
                return values;
            case "libraryWrites":
                libraryWrites(values, 9);
                return values;
            case "makesArray":
                return makesArray(9);
            case "makesObject":
                return makesObject(9);
            case "prints":
                prints(9);
                return null;
            default:
                return readsClock(9) + readsClock(0);
        }
    }
}
