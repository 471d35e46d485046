package hazards;

import static outside.Show.attempt;
import static outside.Show.show;
import static outside.Show.ticket;

import java.nio.ByteBuffer;
import java.lang.reflect.Constructor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import outside.Hits;
import outside.HitsOrRefuses;
import outside.Refuses;

/** Changes that are easy to overlook. */
public class HiddenWrites {
    static class ValueAlreadyThere {
        static int flag;

        @Hits
        static void clear(Box box, int[] values, Map<String, Integer> map) {
            flag = box.value = values[0] = 0;
            map.put("key", 0);
        }

        static void run() {
            for (int before : new int[] {0, 0, 0, 1}) {
                Box box = new Box(flag = before);
                int[] values = {before};
                Map<String, Integer> map = new HashMap<>(Map.of("key", 0));
                clear(box, values, map);
                show(flag, box, values, map);
            }
        }
    }

    static class GivenIterator {
        @HitsOrRefuses
        static int take(Iterator<Integer> numbers) {
            return numbers.next();
        }

        static void run() {
            Iterator<Integer> numbers = Arrays.asList(1, 1, 2).iterator();
            show(take(numbers), take(numbers), take(numbers), numbers.hasNext());
        }
    }

    static class SeededGenerator {
        @HitsOrRefuses
        static int roll(Random random) {
            return random.nextInt(6);
        }

        static void run() {
            Random random = new Random(1);
            show(roll(random), roll(random), random.nextInt());
        }
    }

    static class AccessOrder {
        @Hits
        static Integer touch(Map<String, Integer> map) {
            return map.get("a");
        }

        static void run() {
            for (boolean byAccess : new boolean[] {false, true}) {
                Map<String, Integer> map = new LinkedHashMap<>(4, 1, byAccess);
                map.put("a", 1);
                map.put("b", 2);
                show(touch(map), map);
            }
            Map<String, Integer> other = new LinkedHashMap<>(4, 1, true);
            show(touch(other), touch(new HashMap<>()));
        }
    }

    static class RecentlyUsed {
        static class Cache extends LinkedHashMap<String, Integer> {
            private static final long serialVersionUID = 1;

            Cache() {
                super(4, 1, true);
            }

            @Override
            protected boolean removeEldestEntry(Map.Entry<String, Integer> eldest) {
                return size() > 3;
            }
        }

        /** The second look at "a" finds nothing new, and yet moves it. */
        @Hits
        static int sum(Map<String, Integer> map, Box last) {
            return map.get("a") + map.get("b") + map.get("a") + (last.value > 1 ? map.get("c") : 0);
        }

        @Refuses("call back")
        static void add(Map<String, Integer> map) {
            map.put("d", 4);
        }

        @Refuses("access-ordered|call back")
        static String eldest(Map<String, Integer> map) {
            return map.keySet().iterator().next();
        }

        static void run() {
            for (int last : new int[] {1, 1, 2, ticket() + 2}) {
                Cache cache = new Cache();
                cache.put("a", 1);
                cache.put("b", 2);
                cache.put("c", 3);
                show(sum(cache, new Box(last)), eldest(cache), cache.toString());
                add(cache);
                show(cache.toString());
            }
        }
    }

    static class InPlace {
        @Hits
        static void sort(int[] numbers, String[] words, List<Integer> list) {
            Arrays.sort(numbers);
            Arrays.sort(words);
            Collections.sort(list);
        }

        static void run() {
            for (int middle : new int[] {2, 0}) {
                int[] numbers = {1, middle, 3};
                String[] words = {"1", "" + middle, "3"};
                List<Integer> list = new ArrayList<>(List.of(1, middle, 3));
                sort(numbers, words, list);
                show(numbers, words, list);
            }
        }
    }

    static class ThroughViews {
        @HitsOrRefuses
        static void ofArray(Integer[] array) {
            Collections.reverse(Arrays.asList(array));
        }

        @HitsOrRefuses
        static void ofList(List<Integer> list) {
            list.subList(0, 1).clear();
            Iterator<Integer> rest = list.iterator();
            rest.next();
            rest.remove();
        }

        @HitsOrRefuses
        static void ofMap(Map<String, Integer> map) {
            map.entrySet().iterator().next().setValue(9);
            map.keySet().remove("b");
        }

        @HitsOrRefuses
        static Object intoArray(List<Integer> list, Integer[] array) {
            return list.toArray(array);
        }

        static void run() {
            Integer[] array = {1, 2};
            List<Integer> list = new ArrayList<>(List.of(1, 2, 3));
            Map<String, Integer> map = new TreeMap<>(Map.of("a", 1, "b", 2));
            ofArray(array);
            ofList(list);
            ofMap(map);
            show(array, list, map);
            show(intoArray(list, array), array);
        }
    }

    /** No hook sees a buffer write to the array that it wraps. */
    static class ThroughBuffer {
        @Hits
        static int read(byte[] bytes) {
            return ByteBuffer.wrap(bytes).getInt();
        }

        @HitsOrRefuses
        static int write(byte[] bytes) {
            ByteBuffer.wrap(bytes).putShort((short) 1);
            return bytes[1];
        }

        static void run() {
            for (int second : new int[] {1, 1, 1, 2, 2}) {
                byte[] bytes = {0, (byte) second, 0, 0};
                show(read(bytes), write(bytes), bytes);
            }
        }
    }

    static class OpenIterators {
        @Hits
        static void addAndRemove(List<Integer> list) {
            list.add(5);
            list.remove(list.size() - 1);
        }

        @Hits
        static void replace(List<Integer> list) {
            list.set(0, 7);
        }

        static void run() {
            List<Integer> list = new ArrayList<>(List.of(1, 2));
            Iterator<Integer> open = list.iterator();
            replace(list);
            show(attempt(() -> open.next()));
            addAndRemove(list);
            show(attempt(() -> open.next()));
        }
    }

    static class LazyField {
        private Box cached;

        @Hits
        Box get() {
            return cached != null ? cached : (cached = new Box(4));
        }

        static void run() {
            LazyField lazy = new LazyField();
            show(lazy.get(), lazy.get(), lazy);
        }
    }

    static class InitializerRunsOnce {
        static int runs;

        static class Table {
            static final int[] SQUARES = {0, 1, 4};

            static {
                show("initializing", ++runs);
            }
        }

        @Hits
        static int square(int n) {
            return Table.SQUARES[n];
        }

        static void run() {
            show(square(2), runs);
        }
    }

    /** What a class initializer does during a call is no part of the call. */
    static class InitializerRegistersItself {
        static final List<String> LOG = new ArrayList<>();
        static Box building;

        static class Early {
            static {
                LOG.add("early");
                building.value = 7;
            }

            static void load() {}
        }

        @Hits
        static Box start() {
            LOG.add("start");
            building = new Box(0);
            Early.load();
            return building;
        }

        static void run() {
            LOG.clear();
            show(start(), LOG);
        }
    }

    static class InitializerFillsRegistry {
        static final Map<String, Box> REGISTRY = new HashMap<>();

        static class Plugin {
            static {
                REGISTRY.put("plugin", new Box(1));
            }

            static void load() {}
        }

        @Hits
        static Box find(String name) {
            if (REGISTRY.get(name) == null) {
                Plugin.load();
            }
            return REGISTRY.get(name);
        }

        static void run() {
            show(find("plugin"));
            REGISTRY.clear();
        }
    }

    /** Its initializer may use a class at once. Every other call must wait, and fails if the initializer does. */
    static class InitializerStillRunning {
        static class Broken {
            static {
                show(twice(2), twice(2), twice(2));
                if (twice(2) > 0) {
                    throw new IllegalStateException();
                }
            }

            static int times(int a, int b) {
                return a * b;
            }
        }

        @Refuses("is being initialized")
        static int twice(int n) {
            return Broken.times(2, n);
        }

        static void run() {
            show(attempt(() -> Broken.times(1, 1)).getClass(), attempt(() -> twice(2)).getClass());
        }
    }

    static class InitializerRunByReflection {
        static Box building;
        static int made;

        public static class Early {
            static {
                building.value = 7;
            }

            public Early() {
                made = 1;
            }
        }

        @HitsOrRefuses
        static Box start(Constructor<?> constructor) throws ReflectiveOperationException {
            building = new Box(0);
            constructor.newInstance();
            return building;
        }

        static Constructor<?> early;

        static void run() throws ReflectiveOperationException {
            early = early == null ? Early.class.getConstructor() : early;
            show(start(early));
        }
    }

    static class InitializerSetsThreadLocal {
        static final ThreadLocal<Box> CURRENT = new ThreadLocal<>();

        static class Configuration {
            static {
                CURRENT.set(new Box(9));
            }

            static void load() {}
        }

        @Hits
        static int current() {
            CURRENT.get();
            Configuration.load();
            return CURRENT.get().value;
        }

        static void run() {
            CURRENT.set(new Box(5));
            show(current());
        }
    }
}
