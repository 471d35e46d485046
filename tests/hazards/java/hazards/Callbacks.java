package hazards;

import static outside.Show.show;

import java.io.OutputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.Formattable;
import java.util.Formatter;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import outside.Hits;
import outside.HitsOrRefuses;
import outside.Refuses;

/** Library code that calls back into the app. */
public class Callbacks {
    static class Named {
        String name = "a";
        int asked;

        @Override
        public String toString() {
            asked++;
            return name;
        }
    }

    static class ToString {
        @Hits
        static String direct(Object subject) {
            return new StringBuilder().append(subject) + String.valueOf(subject) + Objects.toString(subject, "none");
        }

        @HitsOrRefuses
        static String inList(Object subject) {
            return Arrays.asList(subject).toString();
        }

        @HitsOrRefuses
        static String inFormat(Object subject) {
            return String.format("%s", subject);
        }

        @HitsOrRefuses
        static void printed(Object subject) {
            System.out.println(subject);
        }

        static void run() {
            for (String name : new String[] {"a", "b"}) {
                Named named = new Named();
                named.name = name;
                printed(named);
                show(direct(named), inList(named), inFormat(named), named);
            }
        }
    }

    static class Comparators {
        static class ByValue implements Comparator<Box> {
            int sign = 1;
            int comparisons;

            @Override
            public int compare(Box a, Box b) {
                comparisons++;
                return sign * Integer.compare(a.value, b.value);
            }
        }

        @Hits
        static Box sort(List<Box> boxes, Comparator<Box> order) {
            Collections.sort(boxes, order);
            return boxes.get(0);
        }

        static void run() {
            for (int k = 0; k < 3; k++) {
                ByValue order = new ByValue();
                order.sign = k == 1 ? -1 : 1;
                List<Box> boxes = new ArrayList<>(List.of(new Box(2), new Box(k == 2 ? 9 : 1), new Box(3)));
                show(sort(boxes, order), boxes, order);
            }
        }
    }

    /** An enum is a constant, which does not make its compare method harmless. */
    static class EnumComparator {
        enum Order implements Comparator<String> {
            LOGGED;

            @Override
            public int compare(String a, String b) {
                show("comparing");
                return a.compareTo(b);
            }
        }

        @HitsOrRefuses
        static String[] sort(Comparator<String> order) {
            String[] words = {"b", "a"};
            Arrays.sort(words, order);
            return words;
        }

        static void run() {
            show((Object) sort(Order.LOGGED));
        }
    }

    static class EnumThatFormatsItself {
        enum Unit implements Formattable {
            METRE;

            static String symbol;

            @Override
            public void formatTo(Formatter formatter, int flags, int width, int precision) {
                formatter.format(symbol);
            }
        }

        @HitsOrRefuses
        static String label(Unit unit) {
            return String.format("%s", unit);
        }

        static void run() {
            for (String symbol : new String[] {"m", "metre"}) {
                Unit.symbol = symbol;
                show(label(Unit.METRE));
            }
        }
    }

    static class Key implements Comparable<Key> {
        static int calls;
        int id;

        Key(int id) {
            this.id = id;
        }

        @Override
        public boolean equals(Object other) {
            calls++;
            return other instanceof Key && ((Key) other).id == id;
        }

        @Override
        public int hashCode() {
            calls++;
            return id;
        }

        @Override
        public int compareTo(Key other) {
            calls++;
            return id - other.id;
        }
    }

    static class KeysOfTheApp {
        @HitsOrRefuses
        static int hashed(Key a, Key b) {
            return new HashSet<>(Arrays.asList(a, b)).size();
        }

        @HitsOrRefuses
        static boolean listed(Key a, Key b) {
            return Collections.singletonList(a).contains(b) || Objects.equals(a, b);
        }

        @HitsOrRefuses
        static Key sorted(Key a, Key b) {
            Key[] keys = {a, b};
            Arrays.sort(keys);
            return keys[0];
        }

        static void run() {
            for (int id = 0; id < 3; id++) {
                Key a = new Key(1);
                Key b = new Key(id);
                Key.calls = 0;
                show(hashed(a, b), listed(a, b), sorted(a, b), a, Key.calls);
            }
        }
    }

    /** Unlike the other maps, a Hashtable asks what it holds whether it equals the operand. */
    static class HashtableAsksItsOwn {
        @HitsOrRefuses
        static boolean value(Key held) {
            Map<String, Object> table = new Hashtable<>();
            table.put("key", held);
            return table.containsValue("other");
        }

        @HitsOrRefuses
        static Object key(Map<Object, String> table) {
            return table.get(1);
        }

        static void run() {
            Map<Object, String> table = new Hashtable<>(Map.of(new Key(1), "colliding"));
            Key.calls = 0;
            show(value(new Key(1)), key(table), Key.calls);
        }
    }

    @SuppressWarnings("serial")
    static class SubclassedCollections {
        static int calls;

        static class Counting extends ArrayList<Integer> {
            @Override
            public boolean add(Integer element) {
                calls++;
                return super.add(element);
            }

            @Override
            public String toString() {
                return "call " + calls++;
            }
        }

        static class Bounded extends LinkedHashMap<Integer, Integer> {
            @Override
            protected boolean removeEldestEntry(Map.Entry<Integer, Integer> eldest) {
                calls++;
                return size() > 1;
            }
        }

        @HitsOrRefuses
        static int added() {
            List<Integer> list = new Counting();
            list.add(1);
            Collections.addAll(list, 2, 3);
            return list.size();
        }

        @HitsOrRefuses
        static String wrapped() {
            return Collections.unmodifiableList(new Counting()).toString();
        }

        @HitsOrRefuses
        static int evicted() {
            Map<Integer, Integer> map = new Bounded();
            map.put(1, 1);
            map.put(2, 2);
            return map.size();
        }

        static void run() {
            show(added(), wrapped(), evicted(), calls);
        }
    }

    static class OwnCharSequence {
        static class Repeated implements CharSequence {
            char letter;

            @Override
            public int length() {
                return 2;
            }

            @Override
            public char charAt(int index) {
                return letter;
            }

            @Override
            public CharSequence subSequence(int from, int to) {
                return this;
            }
        }

        @HitsOrRefuses
        static String read(CharSequence text) {
            return new StringBuilder().append(text).toString() + Pattern.matches("a*", text);
        }

        static void run() {
            Repeated text = new Repeated();
            for (text.letter = 'a'; text.letter < 'c'; text.letter++) {
                show(read(text));
            }
        }
    }

    static class OwnStream {
        @Refuses("prints to")
        static void print(PrintStream out, Box box) {
            box.value = 1;
            out.print("x");
            box.value = 2;
        }

        static final Box WATCHED = new Box(0);
        static final PrintStream OUT = new PrintStream(new OutputStream() {
            @Override
            public void write(int b) {
                show(WATCHED);
            }
        });

        static void run() {
            print(OUT, WATCHED);
        }
    }
}
