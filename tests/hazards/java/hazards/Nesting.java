package hazards;

import static outside.Show.show;
import static outside.Show.ticket;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import outside.Hits;
import outside.Refuses;

/** Memoized calls inside recordings. */
public class Nesting {
    static class ReadsAndWritesPassUp {
        static int total;

        @Hits
        static Box inner(Box box, int[] values) {
            for (int value : values) {
                total += value;
            }
            values[1] = box.value++;
            return box.next = new Box(total);
        }

        @Hits
        static int outer(Box box, int[] values) {
            return inner(box, values).value++ + values[1] + box.next.value;
        }

        static void run() {
            for (int k = 0; k < 5; k++) {
                for (int pass = 0; pass < 6; pass++) {
                    Box box = new Box(k == 1 ? 1 : 0);
                    int[] values = new int[k == 2 ? 41 : 40];
                    values[39] = k == 3 ? 1 : 0;
                    total = k == 4 ? 1 : 0;
                    show(pass < 3 ? inner(box, values) : outer(box, values), box, values[1], total);
                }
            }
        }
    }

    static class CalleeGetsTheCallersOwnObject {
        @Hits
        static int inner(Box box) {
            return ++box.value + box.next.value;
        }

        @Hits
        static Box outer(Box existing) {
            Box own = new Box(1, existing);
            own.held = inner(own);
            return own;
        }

        static void run() {
            for (int value = 0; value < 2; value++) {
                show(inner(new Box(1, new Box(value))), outer(new Box(value)));
            }
        }
    }

    /** The callee has read enough to take a whole chunk at once. To its caller those reads were of its own writes. */
    static class CalleeReadsAhead {
        static int inner(int[] values, int rounds) {
            int sum = 0;
            for (int i = 0; i < 24; i++) {
                sum += values[i];
            }
            return rounds == 0 ? sum : inner(values, rounds - 1);
        }

        @Hits
        static int outer(Box holder) {
            int[] values = (int[]) holder.held;
            Arrays.fill(values, 0, 20, 1);
            return inner(values, 0);
        }

        static void run() {
            for (int last : new int[] {0, 0, 0, 7}) {
                Box holder = new Box(0);
                holder.held = new int[32];
                ((int[]) holder.held)[23] = last;
                show(outer(holder));
            }
        }
    }

    static class CalleeUsesLibrary {
        @Hits
        static int inner(List<Integer> list) {
            list.add(list.size());
            return list.get(0);
        }

        @Hits
        static int outer(List<Integer> list) {
            return inner(list) + list.size();
        }

        static void run() {
            for (int first = 0; first < 2; first++) {
                List<Integer> list = new ArrayList<>(List.of(first));
                show(inner(new ArrayList<>(list)), outer(list), list);
            }
        }
    }

    static class Recursion {
        static int base;

        @Hits
        static long fibonacci(int n) {
            return n < 2 ? base + n : fibonacci(n - 1) + fibonacci(n - 2);
        }

        @Hits
        static boolean isEven(Box list) {
            return list == null || isOdd(list.next);
        }

        static boolean isOdd(Box list) {
            return list != null && isEven(list.next);
        }

        static void run() {
            for (base = 0; base < 2; base++) {
                show(fibonacci(15), isEven(new Box(0, new Box(0, base == 0 ? null : new Box(0)))));
            }
        }
    }

    /** Deeper than recordings may nest. */
    static class DeepRecursion {
        @Hits
        static int sum(Box list) {
            return list == null ? 0 : list.value++ + sum(list.next);
        }

        static void run() {
            for (int last = 0; last < 2; last++) {
                Box list = new Box(last);
                for (int i = 0; i < 70; i++) {
                    list = new Box(1, list);
                }
                show(sum(list), list.value);
            }
        }
    }

    /** The callee's recording ends with its exception, and must not go on to hear the caller's reads. */
    static class CalleeThrows {
        static int check(int n) {
            if (n < 0) {
                throw new Failure("negative");
            }
            return n == 0 ? 0 : check(n - 1);
        }

        @Hits
        static int readAfter(Box box) {
            try {
                return check(-1);
            } catch (Failure failure) {
                return box.value++;
            }
        }

        static int parse(String text) {
            return Integer.parseInt(text);
        }

        @Hits
        static int readAfterParsing(Box box) {
            try {
                return parse("x");
            } catch (NumberFormatException malformed) {
                return box.value++;
            }
        }

        static void run() {
            Box box = new Box(0);
            show(readAfter(box), readAfter(box), readAfterParsing(box), readAfterParsing(box), box);
        }
    }

    static class CalleeIsRefused {
        static int inner(Box box) {
            return box.value > 0 ? ticket() : 0;
        }

        @Hits
        @Refuses("ticket")
        static int outer(Box box) {
            return inner(box) + 1;
        }

        static void run() {
            show(outer(new Box(0)), outer(new Box(1)));
        }
    }

    /** To the callee the iterator is existing state; to the caller it is scratch. */
    static class OnlyTheCalleeIsRefused {
        static int take(Iterator<Box> boxes) {
            return boxes.next().value;
        }

        @Hits
        static int outer(List<Box> boxes) {
            Iterator<Box> each = boxes.iterator();
            return take(each) * 10 + take(each);
        }

        static void run() {
            for (int last = 0; last < 2; last++) {
                show(outer(new ArrayList<>(List.of(new Box(1), new Box(last)))));
            }
        }
    }
}
