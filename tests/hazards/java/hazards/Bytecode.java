package hazards;

import static outside.Show.attempt;
import static outside.Show.show;

import java.util.function.BiFunction;
import outside.Hits;
import outside.HitsOrRefuses;

/** Shapes of code that strain the placing of hooks. Native methods get their bodies from bodies.smali. */
public class Bytecode {
    static long wide = 3;

    static class Scale {
        int factor = 2;

        int apply(int n) {
            return n * factor;
        }
    }

    static class Doubled extends Scale {
        @Override
        int apply(int n) {
            return 2 * super.apply(n);
        }
    }

    /** Calls a method with two equal heaps, then with ones that differ, and shows them all. */
    static void vary(BiFunction<Box, Scale, Object> method) {
        for (int k : new int[] {0, 0, 0, 1, 2, 3, 4}) {
            Box box = new Box(k == 1 ? 9 : 1, new Box(k == 2 ? 9 : 2));
            box.held = new long[] {5, 6};
            Scale scale = k == 3 ? new Doubled() : new Scale();
            wide = k == 4 ? 1L << 40 : 3;
            show(attempt(() -> method.apply(box, scale)), box, wide);
        }
    }

    static class EveryLowRegisterIsWide {
        @Hits
        static native long allWide(Box box, Scale scale);

        static void run() {
            vary((box, scale) -> allWide(box, scale));
        }
    }

    static class EveryLowRegisterIsAReference {
        @Hits
        static native int allReferences(Box box, Scale scale);

        static void run() {
            vary((box, scale) -> allReferences(box, scale));
        }
    }

    static class LockInALargeFrame {
        @HitsOrRefuses
        static native int lockedAndFull(Box box, Scale scale);

        static void run() {
            vary((box, scale) -> lockedAndFull(box, scale));
        }
    }

    static class HandlerInAFullFrame {
        @Hits
        static native int catchesWhenFull(Box box, Scale scale);

        static void run() {
            vary((box, scale) -> catchesWhenFull(box, scale));
        }
    }

    static class ResultOverwritesOperand {
        @Hits
        static native long overwrites(Box box, Scale scale);

        static void run() {
            vary((box, scale) -> overwrites(box, scale));
        }
    }

    static class HandlerNeedsTheOldType {
        @Hits
        static native int oldType(Box box, Scale scale);

        static void run() {
            vary((box, scale) -> oldType(box, scale));
            show(oldType(null, null));
        }
    }

    static class LoopsToTheFirstInstruction {
        @Hits
        static native Box last(Box box);

        static void run() {
            vary((box, scale) -> last(box));
        }
    }

    static class NoLocalRegisters {
        @Hits
        static native long eighth(long a, long b, long c, long d, long e, long f, long g, long h);

        static void run() {
            show(eighth(1, 2, 3, 4, 5, 6, 7, 8), eighth(2, 2, 3, 4, 5, 6, 7, 8), eighth(1, 2, 3, 4, 5, 6, 7, 9));
        }
    }

    static class ZeroOfEveryType {
        @Hits
        static native Object zeroes(Box box, Scale scale);

        static void run() {
            vary((box, scale) -> zeroes(box, scale));
        }
    }

    static class FillsGivenArray {
        @Hits
        static native void fill(int[] values);

        static void run() {
            for (int[] values : new int[][] {{0, 0, 0}, {0, 0, 7}, {1, 2, 0}}) {
                fill(values);
                show(values);
            }
        }
    }

    /** As after minifying: fields that differ only in type, and methods that differ only in what they return. */
    static class OverloadedByType {
        @Hits
        static native long useOverloads(Object subject);

        static native Object overloads(int narrow, long broad);

        static void run() {
            show(useOverloads(overloads(1, 1)), useOverloads(overloads(2, 1)), useOverloads(overloads(1, 2)));
        }
    }

    static class MostParametersPossible {
        @Hits
        static native long callsWidest(Box box, Scale scale);

        static void run() {
            vary((box, scale) -> callsWidest(box, scale));
        }
    }

    static class ManyParameters {
        int own = 1;

        @Hits
        double mix(long a, Box b, double c, int d, long e, float f, Box g, double h, long i, char j, long k,
                Box l, double m) {
            double rest = d > 0 ? mix(a + 1, g, c, d - 1, e, f, l, h, i, j, k, b, m) : 0;
            return rest * 2 + a + b.value++ + c + e + f + g.value + h + i + j + k + l.value + m + own;
        }

        static void run() {
            vary((box, scale) -> new ManyParameters().mix(1, box, 2, 2, 3, 4, box.next, 5, 6, 'a', 7, box, wide));
        }
    }

    static class LocksAndHandlers {
        @HitsOrRefuses
        static int nested(Box box, Scale scale, String text) {
            Object first = new Object();
            synchronized (first) {
                try {
                    synchronized (new Box(0)) {
                        box.value += text == "x" ? scale.apply(box.value) : 0;
                        Failure.unless(box.value < 9);
                    }
                } catch (Failure large) {
                    return box.next.value;
                } finally {
                    box.next.value++;
                }
            }
            return box.value;
        }

        static void run() {
            vary((box, scale) -> nested(box, scale, "x"));
        }
    }
}
