package hazards;

import static outside.Show.copy;
import static outside.Show.show;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import outside.Hits;
import outside.HitsOrRefuses;

/** Equal is not the same. */
public class Equality {
    static class SignedZero {
        double field;

        @Hits
        static String divide(double argument, float narrow, SignedZero holder, double[] elements, Double boxed) {
            double sum = 0;
            for (double element : elements) {
                sum += Math.copySign(1, element);
            }
            return 1 / argument + " " + 1 / narrow + " " + 1 / holder.field + " " + sum + " " + 1 / boxed;
        }

        static void run() {
            for (int k = -1; k < 6; k++) {
                SignedZero holder = new SignedZero();
                holder.field = k == 0 ? -0.0 : 0;
                double[] elements = new double[40];
                elements[0] = k == 1 ? -0.0 : 0;
                elements[39] = k == 2 ? -0.0 : 0;
                for (int again = 0; again < 3; again++) {
                    show(divide(k == 3 ? -0.0 : 0, k == 4 ? -0f : 0, holder, elements, k == 5 ? -0.0 : 0));
                }
            }
        }
    }

    /** Small calls are answered from a table of their own, which has its own comparisons to get right. */
    static class SmallCalls {
        static class Point {
            float x;
            long y;

            int sign() {
                return 1;
            }
        }

        static class Mirrored extends Point {
            @Override
            int sign() {
                return -1;
            }
        }

        @Hits
        static String ofPoint(Point point, double scale, long shift) {
            return point == null ? "none" : point.sign() / point.x + " " + point.y + " " + 1 / scale + " " + shift;
        }

        @Hits
        static Object ofText(Object text) {
            return text instanceof String ? (Object) (((String) text).charAt(0) * 1000) : text == null ? null : "other";
        }

        static void run() {
            for (int k = 0; k < 7; k++) {
                Point point = k == 1 ? new Mirrored() : new Point();
                point.x = k == 2 ? -0f : 0;
                point.y = k == 3 ? 1L << 32 : 0;
                for (int again = 0; again < 4; again++) {
                    show(ofPoint(k == 4 ? null : point, k == 5 ? -0.0 : 0, k == 6 ? 1L << 32 : 0));
                }
            }
            for (Object text : new Object[] {"Aa", "BB", "\0", null, new Object(), new StringBuilder("Aa")}) {
                show(ofText(text), ofText(text), ofText(text), ofText(text));
            }
        }
    }

    static class NegativeZeroInResult {
        float narrow;
        double wide;

        @Hits
        static NegativeZeroInResult negate(float zero) {
            NegativeZeroInResult result = new NegativeZeroInResult();
            result.wide = result.narrow = -zero;
            return result;
        }

        static void run() {
            show(negate(0));
        }
    }

    static class NanPayloads {
        @Hits
        static long bits(double value) {
            return Double.doubleToRawLongBits(value);
        }

        @Hits
        static long boxedBits(Double value) {
            return Double.doubleToRawLongBits(value);
        }

        static void run() {
            for (long payload = 0; payload < 2; payload++) {
                double nan = Double.longBitsToDouble(0x7ff8000000000000L + payload);
                show(bits(nan), boxedBits(nan));
            }
        }
    }

    static class NumbersOfOtherClasses {
        @Hits
        static String describe(Object number) {
            return number.getClass().getName() + number;
        }

        static void run() {
            for (Object one : new Object[] {1, 1L, 1f, 1.0, (short) 1, "1", new BigDecimal("1.0"), new BigDecimal("1.00")}) {
                show(describe(one));
            }
        }
    }

    static class CollidingHashes {
        static class Liar {
            int secret;

            @Override
            public boolean equals(Object other) {
                return true;
            }

            @Override
            public int hashCode() {
                return 1;
            }
        }

        @Hits
        static int reveal(Liar liar, String text, long number) {
            return liar.secret + text.charAt(0) + (int) number;
        }

        static void run() {
            Liar liar = new Liar();
            show(reveal(liar, "Aa", 0), reveal(liar, "BB", 0), reveal(liar, "Aa", -1));
            liar.secret++;
            show(reveal(liar, "Aa", 0));
        }
    }

    static class OrderOfEqualMaps {
        @Hits
        static String first(Map<String, Integer> map) {
            return map.keySet().iterator().next();
        }

        static void run() {
            for (String keys : new String[] {"a b", "b a"}) {
                Map<String, Integer> map = new LinkedHashMap<>();
                for (String key : keys.split(" ")) {
                    map.put(key, 1);
                }
                show(first(map));
            }
        }
    }

    static class StringsByReference {
        @Hits
        static boolean same(String a, String b) {
            return a == b;
        }

        @Hits
        static boolean isLiteral(Object text) {
            return text == "x";
        }

        static void run() {
            String other = copy("x");
            show(same("x", "x"), same("x", other), same(other, other), same(other, copy("x")));
            show(isLiteral(other), isLiteral("x"));
        }
    }

    /** The literal has a slot because of the other argument, and only the two slots seem to be compared. */
    static class LiteralThatIsAlsoAnArgument {
        @Hits
        static int compare(String a, String b) {
            return b.length() + (a == "x" ? 10 : 0);
        }

        static void run() {
            for (int i = 0; i < 3; i++) {
                show(compare(copy("x"), "x"));
            }
            show(compare("x", copy("x")));
        }
    }

    static class LiteralOrArgumentReturned {
        @Hits
        static String canonical(String text) {
            return text.equals("x") ? "x" : text;
        }

        @Hits
        static String trimmed(String text) {
            return text.trim();
        }

        static void run() {
            for (String text : new String[] {"x", "x", "x", copy("x"), "", copy(""), " "}) {
                show(text, canonical(text), trimmed(text));
            }
        }
    }

    static class LiteralStoredOverItself {
        @HitsOrRefuses
        static void canonicalize(List<String> names) {
            names.set(0, "x");
        }

        static void run() {
            for (String name : new String[] {"x", "x", "x", copy("x")}) {
                List<String> names = new ArrayList<>(Arrays.asList(name));
                canonicalize(names);
                show(names);
            }
        }
    }

    static class BoxesByReference {
        @Hits
        static boolean isCanonical(Integer boxed, int value) {
            return boxed == Integer.valueOf(value);
        }

        @SuppressWarnings("deprecation")
        static void run() {
            show(isCanonical(5, 5), isCanonical(new Integer(5), 5), isCanonical(5000, 5000));
        }
    }

    /** Boxes outside the platform's cache are values: no two calls get the same one, and equal ones hit. */
    static class LargeBoxes {
        @Hits
        static Object[] next(Integer small, Long wide, Double real) {
            return new Object[] {small + 1, wide + 1, real + 1};
        }

        static void run() {
            show(next(5000, 5000L, 0.5), next(5000, 5000L, 0.5));
        }
    }

    /** Equal bit sets can differ in size(), and clone() shrinks the one it copies. */
    static class BitSetCapacity {
        @HitsOrRefuses
        static int capacity(BitSet bits) {
            return bits.size();
        }

        @HitsOrRefuses
        static int count(BitSet bits) {
            return bits.cardinality();
        }

        static void run() {
            show(capacity(new BitSet(64)), capacity(new BitSet(1024)));
            BitSet grown = new BitSet();
            grown.set(1000);
            grown.clear(1000);
            show(count(grown), grown.size());
        }
    }
}
