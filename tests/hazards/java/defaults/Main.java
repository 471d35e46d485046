package defaults;

import outside.Proxies;

/** Default methods as they stay from API 24 on, where D8 no longer turns them into classes. */
public class Main {
    public interface Meter {
        int read(int scale);

        default int twice(int scale) {
            return 2 * read(scale);
        }
    }

    interface Offset extends Meter {
        @Override
        default int twice(int scale) {
            return read(scale) + 1000;
        }
    }

    static class Plain implements Meter {
        int value = 1;

        @Override
        public int read(int scale) {
            return value++ * scale;
        }
    }

    static class Shifted extends Plain implements Offset {}

    static class Overriding extends Plain {
        @Override
        public int twice(int scale) {
            return -read(scale);
        }
    }

    /** It is initialized along with the first class that implements it. */
    interface Registered {
        int MARK = mark();

        default int id() {
            return 1;
        }
    }

    static class Member implements Registered {}

    static int[] building;

    static int mark() {
        return building[0] = 7;
    }

    static int[] enrol() {
        building = new int[1];
        new Member();
        return building;
    }

    static int measure(Meter meter) {
        return meter.twice(3);
    }

    static int measurePlain(Plain meter) {
        return meter.twice(5);
    }

    public static void main(String[] arguments) {
        for (int round = 0; round < 4; round++) {
            for (Plain meter : new Plain[] {new Plain(), new Shifted(), new Overriding()}) {
                System.out.println(measure(meter) + " " + measurePlain(meter) + " " + meter.twice(7) + " " + meter.value);
            }
            System.out.println(enrol()[0]);
            System.out.println(measure(Proxies.of(Meter.class)));
        }
    }
}
