package bench;

import app.Small;
import byhand.Cached;
import java.lang.management.ManagementFactory;
import java.util.function.IntUnaryOperator;

/** Prints "case byheart-ns by-hand-ns" for each round. Arguments: rounds, and calls in a round. */
public final class HitDriver {
    private static final int KEYS = 256;
    private static final String[] TITLES = new String[KEYS];
    private static final Small GRID = new Small();

    private HitDriver() {}

    public static void main(String[] arguments) {
        int calls = Integer.parseInt(arguments[1]);
        for (int round = Integer.parseInt(arguments[0]); round > 0; round--) {
            for (int key = 0; key < KEYS; key++) {
                TITLES[key] = "Notes on Chapter " + key;
            }
            compare("collatzSteps", calls, HitDriver::stepsByheart, HitDriver::stepsByHand);
            compare("slug", calls, HitDriver::slugByheart, HitDriver::slugByHand);
            compare("rows", calls, HitDriver::rowsByheart, HitDriver::rowsByHand);
        }
    }

    private static void compare(String name, int calls, IntUnaryOperator byheart, IntUnaryOperator byHand) {
        long start = now();
        int byheartSum = byheart.applyAsInt(calls);
        long middle = now();
        int byHandSum = byHand.applyAsInt(calls);
        long end = now();
        if (byheartSum != byHandSum) {
            throw new AssertionError(name + " gave different results");
        }
        System.out.println(name + " " + (middle - start) / (double) calls + " " + (end - middle) / (double) calls);
    }

    private static long now() {
        return ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    }

    // Each contestant has a loop of its own, so that no indirect call is added to what is timed.

    private static int stepsByheart(int calls) {
        int sum = 0;
        for (int i = 0; i < calls; i++) {
            sum += Small.collatzSteps(1000 + i % KEYS);
        }
        return sum;
    }

    private static int stepsByHand(int calls) {
        int sum = 0;
        for (int i = 0; i < calls; i++) {
            sum += Cached.collatzSteps(1000 + i % KEYS);
        }
        return sum;
    }

    private static int slugByheart(int calls) {
        int sum = 0;
        for (int i = 0; i < calls; i++) {
            sum += Small.slug(TITLES[i % KEYS]).length();
        }
        return sum;
    }

    private static int slugByHand(int calls) {
        int sum = 0;
        for (int i = 0; i < calls; i++) {
            sum += Cached.slug(TITLES[i % KEYS]).length();
        }
        return sum;
    }

    private static int rowsByheart(int calls) {
        int sum = 0;
        for (int i = 0; i < calls; i++) {
            sum += GRID.rows(100 + i % KEYS);
        }
        return sum;
    }

    private static int rowsByHand(int calls) {
        int sum = 0;
        for (int i = 0; i < calls; i++) {
            sum += Cached.rows(GRID, 100 + i % KEYS);
        }
        return sum;
    }
}
