package hazards;

import static outside.Show.attempt;
import static outside.Show.show;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.Spliterators;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.ToIntBiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import outside.Hits;
import outside.HitsOrRefuses;
import outside.Refuses;

/** Functions that library code calls: their reads and writes are the call's. */
public class Functions {
    static List<Box> boxes(int... values) {
        List<Box> boxes = new ArrayList<>();
        for (int value : values) {
            boxes.add(new Box(value));
        }
        return boxes;
    }

    /** Whether `first` names the box that really comes first in a hash set of the two, whatever their hashes. */
    static void showAgreement(ToIntBiFunction<Box, Box> first) {
        boolean agree = true;
        for (int i = 0; i < 40; i++) {
            Box a = new Box(1), b = new Box(2);
            Set<Box> set = new HashSet<>();
            set.add(a);
            set.add(b);
            agree &= first.applyAsInt(a, b) == set.iterator().next().value;
        }
        show(agree);
    }

    static class Pipeline {
        static int floor;
        static int tested;

        @Hits
        static List<String> names(List<Box> boxes) {
            return boxes.stream()
                    .filter(box -> ++tested > 0 && box.value > floor)
                    .sorted((a, b) -> b.value - a.value)
                    .map(box -> "box " + box.value)
                    .collect(Collectors.toList());
        }

        @Hits
        static int sum(List<Box> boxes) {
            return boxes.stream().mapToInt(box -> box.value * floor).sum();
        }

        static void run() {
            for (int k = 0; k < 4; k++) {
                floor = k / 2;
                tested = 0;
                List<Box> boxes = boxes(1, 3, k % 2);
                show(names(boxes), sum(boxes), tested);
            }
        }
    }

    static class OnCollections {
        @Hits
        static Map<String, List<Box>> group(List<Box> boxes) {
            Map<String, List<Box>> groups = new HashMap<>();
            boxes.removeIf(box -> box.value < 0);
            boxes.forEach(box -> groups.computeIfAbsent("r" + box.value++ % 2, key -> new ArrayList<>()).add(box));
            return groups;
        }

        static void run() {
            for (int k = -1; k < 2; k++) {
                List<Box> boxes = boxes(1, 2, k);
                show(group(boxes), boxes);
            }
        }
    }

    static class EmptyOptional {
        @Hits
        static boolean isTheEmptyOne(Optional<Box> given) {
            return given == Optional.<Box>empty();
        }

        @Hits
        static int first(List<Box> boxes) {
            return boxes.stream().filter(box -> box.value > 1).findFirst().map(box -> box.value).orElse(-1);
        }

        static void run() {
            show(isTheEmptyOne(Optional.of(new Box(1))), isTheEmptyOne(Optional.empty()));
            show(first(boxes(1, 2)), first(boxes(1, 1)));
        }
    }

    static class StreamEscapes {
        static int floor;

        @Refuses("lets escape")
        static Stream<Box> above(List<Box> boxes) {
            return boxes.stream().filter(box -> box.value > floor);
        }

        @Refuses("parallel")
        static long inParallel(List<Box> boxes) {
            return StreamSupport.stream(Spliterators.spliteratorUnknownSize(boxes.iterator(), 0), true).count();
        }

        static void run() {
            floor = 0;
            Stream<Box> lazy = above(boxes(1, 2, 3));
            floor = 2;
            show(lazy.parallel().count(), inParallel(boxes(1, 2)));
        }
    }

    static class OwnIterator {
        static class Countdown implements Iterator<Integer> {
            int left = 3;

            @Override
            public boolean hasNext() {
                return left > 0;
            }

            @Override
            public Integer next() {
                return left--;
            }
        }

        static class Hasty extends Countdown {
            @Override
            public void forEachRemaining(Consumer<? super Integer> action) {
                action.accept(-1);
            }
        }

        static class Numbers extends ArrayList<Integer> {
            private static final long serialVersionUID = 1;
            String label = "numbers";
        }

        static class Doubling extends ArrayList<Integer> {
            private static final long serialVersionUID = 1;
            static int added;

            @Override
            public boolean add(Integer number) {
                added++;
                return super.add(2 * number);
            }
        }

        @Hits
        @Refuses("call back")
        static Numbers drain(Iterator<Integer> source) {
            return StreamSupport.stream(Spliterators.spliteratorUnknownSize(source, 0), false)
                    .collect(Collectors.toCollection(Numbers::new));
        }

        @Refuses("collects a stream")
        static List<Integer> doubled(List<Integer> source) {
            return source.stream().collect(Collectors.toCollection(Doubling::new));
        }

        @Hits
        static List<Integer> filled(int number) {
            List<Integer> list = new Doubling();
            list.add(number);
            return list;
        }

        static void run() {
            Countdown source = new Countdown();
            Numbers numbers = drain(source);
            numbers.add(0);
            show(numbers.toString(), numbers.label, source, drain(new Hasty()).toString());
            Doubling.added = 0;
            show(doubled(Arrays.asList(1, 2)).toString(), filled(4).toString(), Doubling.added);
        }
    }

    static class FailingOrUnseen {
        @HitsOrRefuses
        static boolean any(List<Box> boxes, Predicate<Box> test) {
            return boxes.stream().anyMatch(test);
        }

        static void run() {
            show(any(boxes(1), box -> box.value > 0), attempt(() -> any(boxes(0), box -> 1 / box.value > 0)));
            show(attempt(() -> any(boxes(1), null)) instanceof NullPointerException);
            show(any(boxes(1), outside.Show::isOddTurn));
        }
    }

    static class BinarySearch {
        @Hits
        static int find(String[] sorted, String key) {
            return Arrays.binarySearch(sorted, key);
        }

        static void run() {
            String[] words = {"a", "c", "e", "g", "i", "k", "m"};
            for (int changed = -1; changed < words.length; changed++) {
                String[] some = words.clone();
                if (changed >= 0) {
                    some[changed] = "d";
                }
                show(find(some, "c"), find(some, "l"));
            }
        }
    }

    static class CountOfChanges {
        static class Versioned extends ArrayList<String> {
            private static final long serialVersionUID = 1;

            int version() {
                return modCount;
            }
        }

        @Hits
        static Versioned make(String text) {
            Versioned list = new Versioned();
            list.add(text);
            list.add(text);
            return list;
        }

        static void run() {
            show(make("a").version(), make("a").version(), make("a").version());
        }
    }

    static class RemoveIfOrder {
        @Refuses("by identity")
        static int first(Box a, Box b) {
            Set<Box> set = new HashSet<>();
            set.add(a);
            set.add(b);
            int[] seen = new int[1];
            set.removeIf(box -> (seen[0] = seen[0] * 10 + box.value) < 0);
            return seen[0] / 10;
        }

        static void run() {
            showAgreement(RemoveIfOrder::first);
        }
    }

    static class LateStream {
        @Refuses("by identity")
        static int first(Box a, Box b) {
            Set<Box> set = new HashSet<>();
            Stream<Box> stream = set.stream();
            set.add(a);
            set.add(b);
            return stream.findFirst().get().value;
        }

        static void run() {
            showAgreement(LateStream::first);
        }
    }

    static class LateWrapper {
        @Refuses("by identity")
        static int first(Box a, Box b) {
            Set<Box> set = new HashSet<>();
            Set<Box> view = Collections.unmodifiableSet(set);
            set.add(a);
            set.add(b);
            return view.iterator().next().value;
        }

        static void run() {
            showAgreement(LateWrapper::first);
        }
    }
}
