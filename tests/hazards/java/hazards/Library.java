package hazards;

import static outside.Show.attempt;
import static outside.Show.show;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.lang.ref.WeakReference;
import java.math.BigDecimal;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import outside.Hits;
import outside.HitsOrRefuses;
import outside.Plugins;
import outside.Refuses;
import outside.Show;

/** What library code reads, keeps or shares beyond what its contract suggests. */
@SuppressWarnings("serial")
public class Library {
    static class DequeUnderOpenIterator {
        @Hits
        static int depth(ArrayDeque<String> stack) {
            stack.push("top");
            int depth = stack.size();
            stack.pop();
            return depth;
        }

        @Hits
        static int enqueue(ArrayDeque<String> queue) {
            queue.add("last");
            return queue.size();
        }

        static void run() {
            ArrayDeque<String> deque = new ArrayDeque<>();
            for (String name : new String[] {"a", "b", "c"}) {
                deque.push(name);
            }
            for (String name : deque) {
                show(name, depth(deque));
            }
            show(enqueue(deque), deque);
        }
    }

    static class AppendsNothing {
        @HitsOrRefuses
        static int extend(List<String> list, List<String> more) {
            list.addAll(more);
            return list.size();
        }

        @HitsOrRefuses
        static void extendUnseen(List<String> list, List<String> more) {
            list.addAll(more);
        }

        static String iterate(List<String> list, boolean counts) {
            Show.ticket();
            StringBuilder seen = new StringBuilder();
            for (String name : list) {
                if (counts) {
                    seen.append(extend(list, new ArrayList<>()));
                } else {
                    extendUnseen(list, new ArrayList<>());
                }
                seen.append(name);
            }
            return seen.toString();
        }

        static void run() {
            for (boolean counts : new boolean[] {true, false}) {
                show(iterate(new LinkedList<>(Arrays.asList("a", "b", "c")), counts));
                show(attempt(() -> iterate(new ArrayList<>(Arrays.asList("a", "b", "c")), counts)).getClass());
            }
        }
    }

    static class CloneOfListWithFields {
        static class Page extends ArrayList<String> {
            int number;
        }

        @Refuses("copies a")
        static Object copyPage(Page page) {
            return page.clone();
        }

        @Hits
        static Object copy(ArrayList<String> list) {
            return list.clone();
        }

        static void run() {
            Page page = new Page();
            page.number = Show.ticket();
            show(((Page) copyPage(page)).number, copy(new ArrayList<>(Arrays.asList("a", "b"))));
        }
    }

    static class EqualsCallsBack {
        /** It has no equals of its own. */
        static class Pair implements Map.Entry<String, String> {
            String value;

            @Override
            public String getKey() {
                return "key";
            }

            @Override
            public String getValue() {
                return value;
            }

            @Override
            public String setValue(String replacement) {
                return null;
            }
        }

        @Refuses("lets library code compare")
        static boolean same(List<Object> ours, List<Object> theirs) {
            return ours.equals(theirs);
        }

        static void run() {
            List<Object> theirs = new ArrayList<>(Collections.singletonList(new Pair()));
            show(same(new ArrayList<>(Collections.singletonList("key")), theirs));
        }
    }

    static class SubclassOfValue {
        static class Amount extends BigDecimal {
            Amount(int number) {
                super(number);
            }
        }

        @Refuses("may let library code compare")
        static boolean isOne(BigDecimal one, Object other) {
            return one.equals(other);
        }

        static void run() {
            show(isOne(BigDecimal.ONE, new Amount(1)), isOne(BigDecimal.ONE, new Amount(2)));
        }
    }

    static class ViewThatTheMapKept {
        @Refuses("takes a view of a map")
        static boolean isOwn(Map<String, String> map, Set<String> keys) {
            return map.keySet() == keys;
        }

        static void run() {
            Map<String, String> map = new HashMap<>(Collections.singletonMap("a", "b"));
            Map<String, String> wrapped = Collections.unmodifiableMap(map);
            show(isOwn(map, map.keySet()), isOwn(map, new HashMap<>(map).keySet()));
            show(isOwn(wrapped, wrapped.keySet()), isOwn(wrapped, Collections.unmodifiableMap(map).keySet()));
        }
    }

    static class TreeSetThatIsAView {
        @Refuses("changes an existing java.util.TreeSet")
        static int addAndCount(TreeSet<Integer> all, TreeSet<Integer> low) {
            all.add(1);
            return low.size();
        }

        static void run() {
            TreeSet<Integer> empty = new TreeSet<>();
            TreeSet<Integer> two = new TreeSet<>(Collections.singleton(2));
            show(addAndCount(empty, (TreeSet<Integer>) empty.headSet(9)));
            show(addAndCount(two, (TreeSet<Integer>) two.headSet(9)));
        }
    }

    static class ListThatForbidsNull {
        @Refuses("may look for null")
        static boolean hasNull(List<String> list) {
            return list.contains(null);
        }

        static void run() {
            show(hasNull(Plugins.immutable(true)), attempt(() -> hasNull(Plugins.immutable(false))).getClass());
        }
    }

    static class InitialValueAfterRemove {
        static int made;
        static final ThreadLocal<Box> LOCAL = new ThreadLocal<Box>() {
            @Override
            protected Box initialValue() {
                Failure.unless(++made % 3 != 0);
                return new Box(made);
            }
        };

        @Hits
        static int read() {
            return made * 100 + LOCAL.get().value;
        }

        static void run() {
            made = 0;
            for (int i = 0; i < 3; i++) {
                LOCAL.remove();
                show(String.valueOf(attempt(() -> read() + " " + read())), made);
            }
        }
    }

    static class StreamIsNotKeptAlive {
        @Refuses("PrintStream other than")
        static void print(PrintStream stream) {
            stream.println("text");
        }

        static WeakReference<Object> printOnce() {
            Show.ticket();
            PrintStream stream = new PrintStream(new ByteArrayOutputStream());
            for (int i = 0; i < 3; i++) {
                print(stream);
            }
            return new WeakReference<>(stream);
        }

        static void run() {
            WeakReference<Object> stream = printOnce();
            System.gc();
            show(stream.get() == null);
        }
    }

    static class OutputBeforeVolatileRead {
        static volatile boolean done;

        @Refuses("gives output, and then reads")
        static boolean poll() {
            System.out.println("polling");
            return done;
        }

        static void run() {
            show(poll());
        }
    }

    static class EndlessChanges {
        @Refuses("effects")
        static void churn(Map<String, Boolean> map) {
            for (int i = 0; i < 210_000; i++) {
                map.put("key", (i & 1) == 0);
            }
        }

        static int rounds;

        static void run() {
            Map<String, Boolean> map = new HashMap<>();
            if (rounds++ < 3) {
                churn(map);
            }
            show(map);
        }
    }
}
