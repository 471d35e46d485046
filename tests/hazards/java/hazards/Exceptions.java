package hazards;

import static outside.Show.attempt;
import static outside.Show.show;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import outside.Hits;
import outside.HitsOrRefuses;
import outside.Refuses;

/** What throws must go on throwing, from the same frames. */
public class Exceptions {
    static class ThrowIsNotStored {
        @Hits
        @Refuses("throws")
        static int spend(Box account, int amount) {
            account.value -= amount;
            Failure.unless(account.value >= 0);
            return account.value;
        }

        static void run() {
            Box account = new Box(3);
            show(attempt(() -> spend(account, 2)), attempt(() -> spend(account, 2)), account);
        }
    }

    static class WriteWouldNowThrow {
        @Hits
        static int store(Box first, Object[] array, List<String> list, Box last) {
            first.value = 1;
            array[1] = "text";
            list.add("text");
            last.value = 2;
            return 0;
        }

        static void run() {
            for (int k : new int[] {0, 0, 0, 1, 2, 3, 4, 5}) {
                Box first = new Box(0);
                Object[] array = k == 1 ? new Object[1] : k == 2 ? new Integer[2] : new Object[2];
                List<String> list = k == 3 ? Collections.emptyList() : k == 4 ? Arrays.asList() : new ArrayList<>();
                Box last = k == 5 ? null : new Box(0);
                show(attempt(() -> store(first, array, list, last)), first, array, list, last);
            }
        }
    }

    static class KeyWouldNowThrow {
        @HitsOrRefuses
        static int put(Box before, Map<Object, Integer> map, Box after) {
            before.value = 1;
            map.put(Thread.State.NEW, 1);
            after.value = 1;
            return 0;
        }

        @SuppressWarnings({"unchecked", "rawtypes"})
        static void run() {
            for (Class type : new Class[] {Thread.State.class, Thread.State.class, Locale.Category.class}) {
                Box before = new Box(0);
                Box after = new Box(0);
                Map<Object, Integer> map = new EnumMap(type);
                show(attempt(() -> put(before, map, after)).getClass(), before, after);
            }
        }
    }

    static class CaughtInside {
        @Hits
        static int parse(String text, Box fallback) {
            try {
                return 100 / Integer.parseInt(text);
            } catch (NumberFormatException | ArithmeticException unusable) {
                return fallback.value;
            } finally {
                fallback.held = text;
            }
        }

        static void run() {
            for (String text : new String[] {"5", "x", "0"}) {
                Box fallback = new Box(1);
                show(parse(text, fallback), fallback, parse(text, new Box(2)));
            }
        }
    }

    /** The read that failed is in no trace, though the result depends on it. */
    static class FailedReadIsCaught {
        @HitsOrRefuses
        static int element(int[] values) {
            try {
                return values[2];
            } catch (RuntimeException outside) {
                return -1;
            }
        }

        @HitsOrRefuses
        static int item(List<Integer> values) {
            try {
                return values.get(2);
            } catch (IndexOutOfBoundsException outside) {
                return outside.getMessage().isEmpty() ? 0 : -1;
            }
        }

        static void run() {
            for (int length : new int[] {1, 1, 1, 3}) {
                show(element(new int[length]), item(new ArrayList<>(Collections.nCopies(length, 4))));
            }
        }
    }

    /** The handler that reports the failed read is a finally block, and another exception leaves it. */
    static class FinallyReplacesTheException {
        @HitsOrRefuses
        static int read(int[] values, Box into) {
            try {
                try {
                    into.value = values[2];
                } finally {
                    Failure.unless(false);
                }
            } catch (Failure replaced) {
                return into.value;
            }
            return 0;
        }

        static void run() {
            for (int[] values : new int[][] {{}, {}, {}, {1, 2, 3}}) {
                show(read(values, new Box(-1)));
            }
        }
    }

    static class FramesOfThrown {
        static int inner(int depth) {
            if (depth == 0) {
                throw new IllegalStateException("outer", new Failure("cause"));
            }
            return depth == 9 ? 0 : inner(depth - 1);
        }

        @Hits
        static int outer(int depth) {
            return inner(depth);
        }

        static void run() {
            show(outer(9), attempt(() -> outer(2)));
        }
    }

    static class FramesThroughCallback {
        static class Broken {
            boolean broken;

            @Override
            public String toString() {
                Failure.unless(!broken);
                return "whole";
            }
        }

        @Hits
        static String describe(Object subject) {
            return String.valueOf(subject);
        }

        static void run() {
            Broken subject = new Broken();
            show(describe(subject));
            subject.broken = true;
            show(attempt(() -> describe(subject)));
        }
    }

    static class FramesOfCaughtAndKept {
        @HitsOrRefuses
        static Object attemptParse(String text) {
            try {
                return Integer.valueOf(text);
            } catch (NumberFormatException malformed) {
                return malformed;
            }
        }

        static void run() {
            show(attemptParse("x"));
        }
    }

    static class FramesOfReturned {
        @HitsOrRefuses
        static Exception describe(int code) {
            return new Failure("code " + code);
        }

        static void run() {
            show(describe(1));
        }
    }

    static class FramesOfSuppressed {
        static class Resource implements AutoCloseable {
            boolean fails;

            @Override
            public void close() {
                Failure.unless(!fails);
            }
        }

        @Hits
        static int use(boolean fails) {
            try (Resource resource = new Resource()) {
                resource.fails = fails;
                Failure.unless(!fails);
                return 1;
            }
        }

        static void run() {
            show(use(false), attempt(() -> use(true)));
        }
    }

    static class StackOverflow {
        @Hits
        static int depth(Box list) {
            return list == null ? 0 : 1 + depth(list.next);
        }

        static void run() {
            Box ring = new Box(0);
            show(depth(ring), depth(ring), depth(ring));
            ring.next = ring;
            show(attempt(() -> depth(ring)).getClass());
        }
    }

    /** The recording that the callee began is over, and the objects that it met are still the caller's to report. */
    static class ThrownThroughCallback {
        static class Strict implements Comparator<Box> {
            static int check(int n) {
                Failure.unless(n != 0);
                return n == 1 ? 0 : check(n - 1);
            }

            @Override
            public int compare(Box a, Box b) {
                return check(a.value);
            }
        }

        @HitsOrRefuses
        static int sort(Box[] boxes, Box after) {
            try {
                Arrays.sort(boxes, new Strict());
            } catch (Failure incomparable) {
                after.value++;
            }
            return after.value;
        }

        static void run() {
            for (int k : new int[] {0, 0, 0, 1, 2}) {
                Box[] boxes = {new Box(1), new Box(k == 2 ? 1 : 0)};
                show(sort(boxes, new Box(k)), boxes);
            }
        }
    }

    static class FailedInitializer {
        static class Broken {
            static int value = 1 / Integer.parseInt("0");
        }

        @HitsOrRefuses
        static String probe() {
            try {
                return "value " + Broken.value;
            } catch (LinkageError failed) {
                return failed.getClass().getName();
            }
        }

        static void run() {
            show(probe());
        }
    }

    static class FinallyAfterOverflow {
        static int depth;

        static void walk() {
            depth++;
            try {
                walk();
            } finally {
                depth--;
            }
        }

        @Hits
        static int twice(int n) {
            if (n < 0) {
                walk();
            }
            return 2 * n;
        }

        static void run() {
            show(twice(3), attempt(() -> {
                walk();
                return null;
            }).getClass(), depth);
        }
    }
}
