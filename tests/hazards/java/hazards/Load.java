package hazards;

import static outside.Show.show;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** Long runs, for the tests of memory, admission and threads. They are no family. */
public class Load {
    /** A hundred megabytes of results, each asked for three times. */
    static class LargeResults {
        static long[] table(int seed) {
            long[] table = new long[12_500];
            Arrays.fill(table, seed);
            return table;
        }

        static void run() {
            long sum = 0;
            for (int call = 0; call < 3000; call++) {
                sum += table(call / 3)[call];
            }
            show(sum);
        }
    }

    static class Profit {
        static int neverRepeats(int n) {
            return n * 3 + 1;
        }

        static int slow(int n) {
            int hash = n;
            for (int i = 0; i < 2_000_000; i++) {
                hash = hash * 31 + (hash >>> 7);
            }
            return hash;
        }

        static void run() {
            long sum = 0;
            for (int call = 0; call < 100_000; call++) {
                sum += neverRepeats(call);
            }
            for (int call = 0; call < 200; call++) {
                sum += slow(call % 2);
            }
            show(sum);
        }
    }

    /** Threads record, hit and evict the same functions at once, each on objects of its own. */
    static class Stress {
        static final int[] WEIGHTS = {3, 1, 4, 1, 5, 9, 2, 6};
        static volatile Box published = new Box(0, new Box(0));

        static Box advance(Box list, List<Integer> log, int step) {
            for (Box box = list; box != null; box = box.next) {
                box.value = (box.value + WEIGHTS[step % 8] + depth(step % 5)) % 3;
            }
            log.add(list.value);
            return new Box(step, list.next);
        }

        static int depth(int n) {
            return n == 0 ? 0 : WEIGHTS[n] + depth(n - 1);
        }

        /** Dear enough to stay on, however busy the machine is. */
        static int checksum(int seed) {
            int sum = seed;
            for (int i = 0; i < 300_000; i++) {
                sum = sum * 31 + WEIGHTS[i & 7];
            }
            return sum;
        }

        /** The two values of whatever is published add up to zero. */
        static int balance() {
            Box pair = published;
            return pair.value + pair.next.value;
        }

        static void run() throws InterruptedException {
            long[] digests = new long[4];
            Thread[] threads = new Thread[digests.length];
            for (int t = 0; t < threads.length; t++) {
                int own = t;
                threads[t] = new Thread(() -> {
                    Random random = new Random(own);
                    Box list = new Box(0, new Box(1, new Box(2)));
                    for (int call = 0; call < 20_000; call++) {
                        List<Integer> log = new ArrayList<>();
                        Box result = advance(list, log, random.nextInt(random.nextBoolean() ? 2 : 40));
                        published = new Box(call % 4, new Box(-(call % 4)));
                        digests[own] = digests[own] * 31 + result.value++ + list.next.value + log.hashCode()
                                + (result.next == list.next ? 1 : 0) + balance();
                        digests[own] += call % 200 == 0 ? checksum(call % 3) : 0;
                    }
                });
                threads[t].start();
            }
            for (Thread thread : threads) {
                thread.join();
            }
            show(digests);
        }
    }
}
