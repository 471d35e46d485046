/** Methods for the prover to judge; test_prover.py has its verdicts. */
public final class Platform {
    public static final int[] PUBLIC = {1, 2};
    private static final int[] TABLE = {1, 2};
    private static final int[] CHANGING = {1, 2};
    private static final int[] LEAKED = {1, 2};
    private static int setting;

    static native int fromDevice();
    static void store(int[] array) { array[0] = 1; }
    static int[] same(int[] array) { return array; }
    static void change() { store(CHANGING); }
    static int[] leak() { return LEAKED; }

    static double arithmetic(long a, double b) { return Math.sqrt(a * b); }
    static int sum(int[] array) { int sum = 0; for (int one : array) sum += one; return sum; }
    static void copy(int[] from, int[] to) { System.arraycopy(from, 0, to, 0, from.length); }
    static void writesEither(long which, int[] a, int[] b) { (which > 0 ? a : b)[0] = 1; }
    static void writesThroughCallee(int[] array) { store(array); }
    static void writesWhatCalleeReturns(int[] array) { same(array)[0] = 1; }
    static void writesInLaterIteration(int[] array, int n) { for (int[] to = new int[1]; n-- > 0; to = array) to[0] = 1; }
    static int[] writesOwnArray(int n) { int[] own = new int[n]; store(own); return own; }
    static int looksUp(int index) { return TABLE[index]; }
    static String shouts(String text) { return text.toUpperCase(); }
    static String spells(CharSequence text) { return new StringBuilder().append(text.charAt(0)).toString(); }
    static int areaOfOwn(int side) { Box box = new Box(); box.side = side; return box.area(); }

    static int callsNative(int[] unused) { return fromDevice(); }
    static int readsSetting(int n) { return n + setting; }
    static int readsPublicTable(int index) { return PUBLIC[index]; }
    static int readsChangingTable(int index) { return CHANGING[index]; }
    static int readsLeakedTable(int index) { return LEAKED[index]; }
    static synchronized int locks(int n) { return n; }
    static long readsClock(int n) { return n + System.nanoTime(); }
    static String callsBack(Object object) { return object.toString(); }
    static int hashesText(CharSequence text) { return text.hashCode(); }
    static void callsInterface(Runnable action) { action.run(); }
    static boolean comparesStrings(String a, String b) { return a == b; }
    static void writesNested(int[][] arrays) { arrays[0][0] = 1; }
    static Object returnsBuilder(int n) { return new StringBuilder(n); }
    static int recurses(int n) { return n < 2 ? 1 : n * recurses(n - 1); }
    static int readsHidden(Box box) { return box.hidden; }
}

/** Stands for a class whose public fields the runtime looks into. */
final class Box {
    public int side;
    int hidden;

    int area() { return side * side; }
    void grow(Box other) { side += other.side; }
}
