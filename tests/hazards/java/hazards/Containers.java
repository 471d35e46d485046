package hazards;

import static outside.Show.show;

import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.io.StringReader;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import outside.Hits;
import outside.HitsOrRefuses;

/** Collections, builders and output, as inputs, as scratch and as results. */
public class Containers {
    static class ListsAsInput {
        @Hits
        static int total(Collection<Box> boxes) {
            int sum = boxes.size();
            for (Box box : boxes) {
                sum = sum * 7 + box.value;
            }
            return sum;
        }

        static void run() {
            List<Box> boxes = new ArrayList<>(Arrays.asList(new Box(1), new Box(2)));
            for (int k = 0; k < 2; k++) {
                show(total(boxes), total(new LinkedList<>(boxes)), total(new ArrayDeque<>(boxes)),
                        total(new LinkedHashSet<>(boxes)), total(Collections.unmodifiableList(boxes)),
                        total(Arrays.asList(boxes.get(1))), total(Collections.singleton(boxes.get(1))),
                        total(boxes.subList(0, 2)), total(new Vector<>(boxes)), total(Collections.emptyList()));
                boxes.get(1).value++;
            }
        }
    }

    static class MapQueries {
        @Hits
        static String ask(Map<String, Integer> map) {
            return map.get("a") + " " + map.containsKey("b") + " " + map.size();
        }

        static void run() {
            for (Map<String, Integer> map : List.<Map<String, Integer>>of(new HashMap<>(), new TreeMap<>())) {
                show(ask(map));
                map.put("b", null);
                show(ask(map), ask(Collections.unmodifiableMap(map)));
                map.remove("b");
                map.put("a", 1);
                show(ask(map), ask(Collections.unmodifiableMap(map)));
            }
        }
    }

    static class SortedWithComparator {
        @HitsOrRefuses
        static Integer ask(Map<String, Integer> map) {
            return map.get("A");
        }

        static void run() {
            for (Map<String, Integer> map : List.<Map<String, Integer>>of(
                    new TreeMap<>(), new TreeMap<>(String.CASE_INSENSITIVE_ORDER))) {
                map.put("a", 1);
                show(ask(map));
            }
        }
    }

    static class ListChanges {
        @Hits
        static void append(List<Box> list, int value) {
            list.add(new Box(value));
        }

        @Hits
        static Box rotate(List<Box> list) {
            list.add(list.remove(0));
            Collections.swap(list, 0, 1);
            return list.set(0, null);
        }

        static void run() {
            List<Box> list = new ArrayList<>();
            for (int value = 0; value < 3; value++) {
                append(list, value);
            }
            show(rotate(list), list);
        }
    }

    static class MapChanges {
        @Hits
        static Integer count(Map<String, Integer> counts, String word) {
            Integer before = counts.remove(word);
            counts.put(word, before == null ? 1 : before + 1);
            return counts.put("last", counts.get(word));
        }

        static void run() {
            Map<String, Integer> counts = new LinkedHashMap<>();
            for (String word : "a b a last".split(" ")) {
                show(count(counts, word), counts);
            }
        }
    }

    static class BuilderChanges {
        @Hits
        static void append(StringBuilder out, int number) {
            out.append('<').append(number).append(">");
        }

        @Hits
        static int edit(StringBuilder out) {
            return out.append("!").reverse().insert(1, out).length();
        }

        static void run() {
            StringBuilder out = new StringBuilder();
            append(out, 1);
            append(out, 1);
            show(edit(out), out);
        }
    }

    static class Scratch {
        @Hits
        static String frequent(String text) throws IOException {
            Map<String, Integer> counts = new HashMap<>();
            Matcher words = Pattern.compile("\\w+").matcher(new BufferedReader(new StringReader(text)).readLine());
            while (words.find()) {
                counts.put(words.group(), counts.getOrDefault(words.group(), 0) + 1);
            }
            PriorityQueue<String> ranked = new PriorityQueue<>();
            for (Map.Entry<String, Integer> entry : counts.entrySet()) {
                ranked.add(9 - entry.getValue() + entry.getKey());
            }
            return ranked.poll() + new TreeSet<>(counts.keySet());
        }

        static void run() throws IOException {
            show(frequent("to be or not to be\nthat"), frequent("a b b"));
        }
    }

    static class AsResults {
        @Hits
        static Object[] make(Box box) {
            List<Object> list = new ArrayList<>(Arrays.asList(box, "a", 1));
            Map<Thread.State, Object> byState = new EnumMap<>(Thread.State.class);
            byState.put(Thread.State.NEW, list);
            Map<String, Object> ordered = new LinkedHashMap<>();
            ordered.put("z", ordered);
            ordered.put("a", box);
            return new Object[] {
                list, new LinkedList<>(list), new ArrayDeque<>(list), new LinkedHashSet<>(list), ordered, byState,
                new TreeMap<>(ordered), Collections.singletonList(list), EnumSet.of(Thread.State.NEW), new StringBuffer("b")
            };
        }

        static void run() {
            Box box = new Box(1);
            show(box, make(box), make(box));
        }
    }

    /** The size of the table decides where later keys land. */
    static class HashOrderOfResult {
        @HitsOrRefuses
        static Set<Integer> make(int capacity, int count) {
            Set<Integer> set = capacity == 0 ? new HashSet<>() : new HashSet<>(capacity);
            for (int i = 0; i < count; i++) {
                set.add(i * 16);
            }
            for (int i = 3; i < count; i++) {
                set.remove(i * 16);
            }
            return set;
        }

        static void run() {
            for (Set<Integer> set : List.of(make(0, 0), make(0, 40), make(1, 1), make(200, 0), make(200, 2))) {
                set.addAll(List.of(17, 130, 3, 65));
                show(set);
            }
        }
    }

    /** The library compares the key with each element, and so reads the elements' own contents. */
    static class ListsAsElements {
        @HitsOrRefuses
        static int find(List<List<Integer>> paths, int step) {
            List<Integer> wanted = Collections.singletonList(step);
            return paths.contains(wanted) ? paths.indexOf(wanted) : -1;
        }

        static void run() {
            for (int step : new int[] {1, 1, 1, 2}) {
                List<List<Integer>> paths = new ArrayList<>();
                paths.add(new ArrayList<>(List.of(step)));
                show(find(paths, 1));
            }
        }
    }

    static class ListsAsKeysAndValues {
        @HitsOrRefuses
        static boolean hasKey(Map<Object, Object> map) {
            return map.get(Arrays.asList(1, 2)) != null;
        }

        @HitsOrRefuses
        static boolean hasValue(Map<Object, Object> map) {
            return map.containsValue(Arrays.asList(1, 2));
        }

        @HitsOrRefuses
        static boolean amongOwn(List<Integer> given) {
            List<Object> own = new ArrayList<>();
            own.add(given);
            return own.contains(Arrays.asList(1, 2));
        }

        static void run() {
            for (int last : new int[] {2, 2, 2, 3}) {
                List<Integer> list = new ArrayList<>(List.of(1, last));
                Map<Object, Object> map = new HashMap<>(Map.of(list, list));
                show(hasKey(map), hasValue(map), amongOwn(list));
            }
        }
    }

    static class BitSetsAsKeys {
        @HitsOrRefuses
        static Object ask(Map<BitSet, String> states) {
            BitSet key = new BitSet();
            key.set(1);
            return states.get(key);
        }

        static void run() {
            for (Map<BitSet, String> states : List.<Map<BitSet, String>>of(new HashMap<>(), new ConcurrentHashMap<>())) {
                show(ask(states), ask(states), ask(states));
                states.put(BitSet.valueOf(new long[] {2}), "known");
                show(ask(states));
            }
        }
    }

    static class Printing {
        @Hits
        static int report(Box box) {
            System.out.print('[');
            System.out.print(box.value++);
            System.out.print(box.value > 1);
            System.out.print(box.value / 2f);
            System.out.println("] " + box.value);
            return box.value;
        }

        static void run() {
            Box box = new Box(0);
            show(report(box), report(box));
        }
    }

    static class RedirectedOutput {
        @Hits
        static void greet(String name) {
            System.out.println("hello " + name);
        }

        static void run() {
            greet("you");
            PrintStream console = System.out;
            ByteArrayOutputStream captured = new ByteArrayOutputStream();
            System.setOut(new PrintStream(captured, true));
            greet("you");
            System.setOut(console);
            show(captured.toString().trim());
        }
    }
}
