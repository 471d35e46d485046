package hazards;

import static outside.Show.show;

import outside.Hits;
import outside.HitsOrRefuses;

/** Callees, however they are reached. */
public class Calls {
    interface Shape {
        int area(int scale);
    }

    static class Square implements Shape {
        int side = 2;

        @Override
        public int area(int scale) {
            return side * side * scale;
        }
    }

    static class Frame extends Square {
        int hole = 1;

        @Override
        public int area(int scale) {
            return super.area(scale) - hole;
        }
    }

    static class Virtual {
        @Hits
        static int ofClass(Square square) {
            return square.area(3);
        }

        @Hits
        static int ofInterface(Shape shape) {
            return shape.area(5);
        }

        static void run() {
            Frame frame = new Frame();
            for (Square square : new Square[] {new Square(), frame, new Frame() {}}) {
                show(ofClass(square), ofInterface(square));
            }
            frame.hole++;
            show(ofClass(frame), ofInterface(frame));
            frame.side++;
            show(ofClass(frame), ofInterface(frame));
        }
    }

    /** Recording or timing Base.weigh must not dispatch again, or the override would run twice. */
    static class SuperFromUnrecordedOverride {
        static class Base {
            int weight = 2;

            @Hits
            int weigh(int count) {
                return weight * count;
            }
        }

        static class Loud extends Base {
            @Override
            int weigh(int count) {
                show("override");
                return super.weigh(count) + 1;
            }
        }

        static void run() {
            show(new Base().weigh(3), new Loud().weigh(3));
        }
    }

    static class InheritedImplementation {
        static class Plain {
            int size = 4;

            public int area(int scale) {
                return size * scale;
            }
        }

        static class Joined extends Plain implements Shape {}

        @Hits
        static int measure(Shape shape) {
            return shape.area(2);
        }

        static void run() {
            Joined joined = new Joined();
            show(measure(joined));
            joined.size++;
            show(measure(joined));
        }
    }

    static class BridgesAndDefaults {
        interface Source<T> {
            T get();

            default String twice() {
                return "" + get() + get();
            }
        }

        static class Counter implements Source<Integer> {
            int count;

            @Override
            public Integer get() {
                return count++;
            }
        }

        @Hits
        static String drain(Source<?> source) {
            return source.twice() + source.get();
        }

        static void run() {
            Counter counter = new Counter();
            show(drain(counter), drain(counter), counter);
        }
    }

    static class Lambdas {
        static Shape scaled(Box factor) {
            return scale -> scale * factor.value++;
        }

        @Hits
        static int apply(Shape given, Box factor) {
            return given.area(2) + scaled(factor).area(3);
        }

        static void run() {
            Box factor = new Box(1);
            show(apply(scaled(factor), factor), apply(scaled(new Box(7)), factor), factor);
        }
    }

    /** Cousin.rank has the same name and prototype, but another package, and so overrides nothing. */
    public static class PackagePrivate {
        int base = 1;

        int rank() {
            return base;
        }

        @HitsOrRefuses
        static int ask(PackagePrivate subject) {
            return subject.rank();
        }

        static void run() {
            show(ask(new PackagePrivate()), ask(new hazards.other.Cousin()));
        }
    }

    static class StaticsHideEachOther {
        static class Base {
            static int level = 1;

            static int read() {
                return level;
            }
        }

        static class Middle extends Base {
            static int read() {
                return -level;
            }
        }

        static class Leaf extends Middle {}

        @Hits
        static int both() {
            return Base.read() * 10 + Leaf.read();
        }

        static void run() {
            for (Base.level = 1; Base.level < 3; Base.level++) {
                show(both());
            }
        }
    }

    /** The method reports nothing and overrides nothing, and yet a call by interface lands in it. */
    static class FinalMethodInheritedForInterface {
        interface Sized {
            int size();
        }

        static class Base {
            public final int size() {
                return 3;
            }
        }

        static class Inheriting extends Base implements Sized {}

        static class Other implements Sized {
            @Override
            public int size() {
                return 4;
            }
        }

        @Hits
        static int total(int count) {
            int total = 0;
            for (int i = 0; i < count; i++) {
                Sized sized = i % 2 == 0 ? new Inheriting() : new Other();
                total += sized.size();
            }
            return total;
        }

        static void run() {
            show(total(5));
        }
    }
}
