package hazards;

import static outside.Show.show;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.regex.Pattern;
import outside.Hits;
import outside.HitsOrRefuses;

/** Every kind of result. */
public class Results {
    static class Primitives {
        @Hits
        static boolean asBoolean(int n) {
            return n < 0;
        }

        @Hits
        static byte asByte(int n) {
            return (byte) n;
        }

        @Hits
        static short asShort(int n) {
            return (short) n;
        }

        @Hits
        static char asChar(int n) {
            return (char) n;
        }

        @Hits
        static long asLong(int n) {
            return (long) n << 31;
        }

        @Hits
        static float asFloat(int n) {
            return n / 3f;
        }

        @Hits
        static double asDouble(int n) {
            return n / 3.0;
        }

        static void run() {
            for (int n : new int[] {-1, 0, 40000}) {
                show(asBoolean(n), asByte(n), asShort(n), asChar(n), asLong(n), asFloat(n), asDouble(n));
            }
        }
    }

    static class Values {
        @Hits
        static Object[] make(int n) {
            return new Object[] {
                "literal", "built" + n, n, n + 1000, (long) n, n > 0, (char) n, n / 2.0, null, int.class,
                BigInteger.valueOf(n).pow(40), BigInteger.valueOf(n), new BigDecimal("1.50"), Thread.State.NEW
            };
        }

        static void run() {
            show(make(1), make(1), make(2));
        }
    }

    static class ExistingObject {
        @Hits
        static Box largest(Box list) {
            Box best = list;
            for (Box box = list; box != null; box = box.next) {
                best = box.value > best.value ? box : best;
            }
            return best;
        }

        static void run() {
            Box list = new Box(1, new Box(3, new Box(2)));
            show(list, largest(list));
            list.next.next.value = 4;
            show(list, largest(list));
        }
    }

    static class SharingAndCycles {
        @Hits
        static Box ring(int length, Box outside) {
            Box first = new Box(0);
            Box last = first;
            int[] shared = {length};
            for (int i = 1; i < length; i++) {
                last = last.next = new Box(i);
                last.held = i % 2 == 0 ? shared : new Object[] {first, outside, shared};
            }
            return last.next = first;
        }

        static void run() {
            Box outside = new Box(9);
            show(outside, ring(5, outside), ring(5, outside), ring(1, null));
        }
    }

    static class FinalFields {
        static class Base {
            private final long id;

            Base(long id) {
                this.id = id;
            }
        }

        class Inner extends Base {
            private final transient double[][] grid = new double[2][2];

            Inner(long id) {
                super(id);
                grid[1][1] = id;
            }
        }

        @Hits
        Inner make(long id) {
            return new Inner(id);
        }

        static void run() {
            FinalFields outer = new FinalFields();
            show(outer, outer.make(3), outer.make(3));
        }
    }

    static class LongChain {
        @Hits
        static Box chain(int length) {
            Box head = null;
            for (int i = 0; i < length; i++) {
                head = new Box(i, head);
            }
            return head;
        }

        static void run() {
            long sum = 0;
            for (Box box = chain(20000); box != null; box = box.next) {
                sum = sum * 3 + box.value++;
            }
            show(sum);
        }
    }

    static class Cloned implements Cloneable {
        int number;
        Box shared = new Box(1);

        @Hits
        Cloned next() throws CloneNotSupportedException {
            Cloned twin = (Cloned) super.clone();
            twin.number++;
            return twin;
        }

        static void run() throws CloneNotSupportedException {
            Cloned first = new Cloned();
            show(first, first.next(), first.next().next());
        }
    }

    /** What flags() gives need not be what the pattern was compiled with. */
    static class PatternWithInlineFlag {
        @HitsOrRefuses
        static Pattern compile(String suffix) {
            return Pattern.compile("a(?i)" + suffix);
        }

        static void run() {
            show(compile("b").matcher("AB").matches(), compile("b").matcher("aB").matches());
        }
    }
}
