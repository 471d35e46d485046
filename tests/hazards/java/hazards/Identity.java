package hazards;

import static outside.Show.show;
import static outside.Show.ticket;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import outside.Hits;

/** Which object is which. */
public class Identity {
    static class AliasedArguments {
        @Hits
        static int transfer(Box from, Box to) {
            from.value -= 1;
            to.value += 2;
            return from.value;
        }

        static void run() {
            Box both = new Box(5);
            show(transfer(new Box(5), new Box(5)), transfer(both, both), both);
        }
    }

    static class AliasThroughTheHeap {
        static Box current;

        @Hits
        static int bump(Box box) {
            box.next.value++;
            return current.value;
        }

        static void run() {
            for (int k = 0; k < 3; k++) {
                Box box = new Box(1, new Box(1));
                current = k == 0 ? new Box(1) : k == 1 ? box : box.next;
                show(bump(box), box, current);
            }
        }
    }

    /** Past a few slots, the table that finds aliases changes its form. */
    static class AliasAmongMany {
        @Hits
        static int bumpAll(Box[] boxes) {
            int sum = 0;
            for (Box box : boxes) {
                sum += ++box.value;
            }
            return sum;
        }

        static void run() {
            for (int alias : new int[] {99, 99, 99, 0, 7, 8, 9, 40, 98}) {
                Box[] boxes = new Box[100];
                for (int i = 0; i < boxes.length; i++) {
                    boxes[i] = new Box(0);
                }
                boxes[99] = boxes[alias];
                show(bumpAll(boxes));
            }
        }
    }

    static class ResultHoldsArgument {
        @Hits
        static Box wrap(Box inner) {
            return new Box(1, inner);
        }

        static void run() {
            Box inner = new Box(ticket());
            show(inner, wrap(inner));
        }
    }

    static class Sentinels {
        static final Box MISSING = new Box(0);

        @Hits
        static Object find(Box box, int kind) {
            return box == MISSING ? Collections.emptyList() : kind == 0 ? MISSING : kind == 1 ? Boolean.TRUE : new Object();
        }

        static void run() {
            show(MISSING, Collections.emptyList(), Boolean.TRUE, find(MISSING, 0), find(new Box(0), 0),
                    find(null, 1), find(null, 2), find(null, 2));
        }
    }

    static class CallerChangesResult {
        @Hits
        static Box make(int value) {
            List<Object> parts = new ArrayList<>();
            parts.add(new int[] {value});
            parts.add(new StringBuilder("text"));
            parts.add(new BitSet());
            Box box = new Box(value);
            box.held = parts;
            return box;
        }

        static void run() {
            Box box = make(1);
            show(box);
            List<?> parts = (List<?>) box.held;
            ((int[]) parts.get(0))[0]++;
            ((StringBuilder) parts.get(1)).append('!');
            ((BitSet) parts.get(2)).set(3);
            parts.clear();
            box.value++;
        }
    }

    static class CallerChangesWhatWasWritten {
        @Hits
        static void install(Box box, int[] values) {
            box.held = box.next = new Box(3);
            Arrays.fill(values, 7);
        }

        static void run() {
            Box box = new Box(0);
            int[] values = new int[3];
            install(box, values);
            show(box, values);
            box.next.value = values[1] = ticket();
        }
    }

    static class ObjectsAsKeys {
        @Hits
        static int visit(Set<Box> seen, Box a, Box b) {
            Set<Box> local = new HashSet<>();
            local.add(a);
            local.add(b);
            return local.size() * 10 + (seen.add(a) ? 1 : 0) + (seen.contains(b) ? 2 : 0);
        }

        static void run() {
            Box a = new Box(0);
            Box b = new Box(0);
            Set<Box> seen = new LinkedHashSet<>();
            show(visit(seen, a, b), visit(seen, a, b), visit(seen, b, b), visit(seen, a, b), a, b, seen);
        }
    }

    static class ViewOfAnArgument {
        @Hits
        static Object[] views(List<Integer> list, Integer[] array) {
            return new Object[] {Collections.unmodifiableList(list), Arrays.asList(array)};
        }

        static void run() {
            List<Integer> list = new ArrayList<>();
            Integer[] array = {1};
            Object[] views = views(list, array);
            list.add(array[0] = ticket());
            show(views);
        }
    }
}
