package hazards;

import static outside.Show.show;

import java.util.Arrays;
import java.util.EnumSet;
import outside.Hits;

/** Every kind of read and write. */
public class State {
    static class Arguments {
        @Hits
        static String all(boolean z, byte b, short s, char c, int i, long j, float f, double d, String text) {
            return "" + z + b + s + (int) c + i + j + f + d + text;
        }

        static void run() {
            for (int k = -1; k < 9; k++) {
                show(all(k == 0, (byte) (k == 1 ? -1 : 1), (short) (k == 2 ? -1 : 1), k == 3 ? '\uffff' : 'c',
                        k == 4 ? -1 : 1, k == 5 ? 1L << 32 : 0, k == 6 ? 0.5f : 1, k == 7 ? 0.5 : 1, k == 8 ? null : "t"));
            }
        }
    }

    static class PrivateFields {
        private boolean z;
        private byte b;
        private short s;
        private char c;
        private int i;
        private long j;
        private float f;
        private double d;
        private String text = "";

        @Hits
        private void step() {
            z = !z;
            b -= 100;
            s -= 30000;
            c -= 1;
            i -= 7;
            j += 1L << 40;
            f += 0.25f;
            d -= 0.125;
            text += i;
        }

        static void run() {
            PrivateFields fields = new PrivateFields();
            for (int k = 0; k < 2; k++) {
                fields.step();
                show(fields);
            }
        }
    }

    static class Statics {
        private static long total;
        private static double rate;
        private static Box last;

        @Hits
        static long add(int amount) {
            total += (long) (amount * rate);
            last = new Box(amount, last);
            return total;
        }

        static void run() {
            total = 0;
            last = null;
            for (int k = 0; k < 3; k++) {
                rate = k == 2 ? 3 : 1.5;
                show(add(4), total, last);
            }
        }
    }

    static class HiddenField {
        static class Base {
            static int shared;
            int size;
        }

        static class Derived extends Base {
            int size;
        }

        @Hits
        static int swap(Derived both) {
            int own = both.size;
            both.size = ((Base) both).size + Derived.shared;
            ((Base) both).size = own;
            return own;
        }

        static void run() {
            Derived both = new Derived();
            both.size = 1;
            for (Base.shared = 0; Base.shared < 3; Base.shared++) {
                show(swap(both), both);
            }
        }
    }

    static class ArraysOfEachType {
        @Hits
        static void shift(boolean[] z, byte[] b, short[] s, char[] c, int[] i, long[] j, float[] f, double[] d) {
            z[0] = !z[1];
            b[0] = (byte) (b[1] - 100);
            s[0] = (short) (s[1] - 30000);
            c[0] = (char) (c[1] - 2);
            i[0] = i[1] - 1;
            j[0] = j[1] << 33;
            f[0] = -f[1];
            d[0] = -d[1];
        }

        static void run() {
            for (int k = 0; k < 2; k++) {
                boolean[] z = {false, k == 0};
                byte[] b = {0, (byte) k};
                short[] s = {0, (short) k};
                char[] c = {0, (char) k};
                int[] i = {0, k};
                long[] j = {0, k};
                float[] f = {1, k};
                double[] d = {1, k};
                shift(z, b, s, c, i, j, f, d);
                show(z, b, s, c, i, j, f, d);
            }
        }
    }

    /** Long runs of elements are read in chunks, and each edge of a chunk is a place to lose one. */
    static class LongArray {
        @Hits
        static long smooth(int[] values) {
            long sum = 0;
            for (int i = 0; i < values.length; i++) {
                if (i % 37 == 0 && i + 3 < values.length) {
                    values[i + 3] = values[i] + 1;
                }
                sum = sum * 31 + values[i];
            }
            return sum;
        }

        static void run() {
            for (int changed : new int[] {0, 15, 16, 17, 31, 32, 40, 41, 1023, 1024, 2047, 2048, 2499}) {
                for (int k = 0; k < 3; k++) {
                    int[] values = new int[2500];
                    values[changed] = 5;
                    show(smooth(values), Arrays.hashCode(values));
                }
            }
            show(smooth(new int[2501]), smooth(new int[2499]));
        }
    }

    static class ArrayOfArrays {
        @Hits
        static void transpose(Object[][] rows) {
            Object corner = rows[0][1];
            rows[0][1] = rows[1][0];
            rows[1][0] = corner;
        }

        static void run() {
            Object[] row = {new Box(1), new Box(2)};
            for (Object[][] rows : new Object[][][] {{{1, "a"}, {null, 2}}, {row, row}, {row, row.clone()}}) {
                transpose(rows);
                show((Object) rows);
            }
        }
    }

    static class ArrayLibrary {
        @Hits
        static String rearrange(int[] from, int[] to) {
            System.arraycopy(from, 0, to, 1, 3);
            to[0] = to[2] + from[1];
            Arrays.sort(to, 0, 3);
            Arrays.fill(from, 3, 5, to[1]);
            return Arrays.toString(Arrays.copyOfRange(to, 2, 7)) + Arrays.binarySearch(from.clone(), 4);
        }

        @Hits
        static char[] spell(String text, char[] into) {
            text.getChars(1, 3, into, 1);
            return into;
        }

        static void run() {
            for (int k = 0; k < 5; k++) {
                int[] from = {5, 4, 3, 2, 1};
                int[] to = new int[5];
                from[k] = to[k] = 9;
                show(rearrange(from, to), from, to, rearrange(from, from));
                show(spell("word", new char[] {'a', 'b', 'c', (char) k}));
            }
        }
    }

    static class EnumState {
        enum Counter {
            LEFT,
            RIGHT;

            int count;
        }

        @Hits
        static int bump() {
            int sum = 0;
            for (Counter counter : EnumSet.allOf(Counter.class)) {
                sum += counter.count += counter.ordinal() + 1;
            }
            return sum;
        }

        static void run() {
            Counter.LEFT.count = Counter.RIGHT.count = 0;
            show(bump(), bump(), Counter.LEFT, Counter.RIGHT);
        }
    }
}
