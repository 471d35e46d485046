package hazards;

import static outside.Show.attempt;
import static outside.Show.show;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import outside.Hits;
import outside.HitsOrRefuses;
import outside.Refuses;

/** What data binding does: tables with keys of the app's, and reflection on its objects. */
public class Binding {
    static final class Key {
        static int compared;
        int id;

        Key(int id) {
            this.id = id;
        }

        @Override
        public int hashCode() {
            return id / 100;
        }

        @Override
        public boolean equals(Object other) {
            compared++;
            return other instanceof Key && ((Key) other).id == id;
        }
    }

    static class KeysOfTheApp {
        @Hits
        static String find(Map<Key, String> map, int id) {
            Key key = new Key(id);
            return map.containsKey(key) + " " + map.get(key);
        }

        @Hits
        static boolean has(Set<Key> set, Key key) {
            return set.contains(key);
        }

        @Refuses("compare")
        static void put(Map<Key, String> map, Key key) {
            map.put(key, "put");
        }

        static void run() {
            for (int k = 0; k < 6; k++) {
                Map<Key, String> map = k % 2 == 0 ? new HashMap<>() : new ConcurrentHashMap<>();
                Key.compared = 0;
                show(find(map, 2));
                Key first = new Key(1);
                map.put(first, "one");
                map.put(new Key(2), k < 2 ? "two" : "deux");
                map.put(new Key(300), "far");
                first.id = k < 4 ? 1 : 2;
                Set<Key> set = new HashSet<>();
                set.add(first);
                show(find(map, 2), find(map, 3), find(map, 700), has(set, first), has(set, new Key(1)), Key.compared);
                put(map, first);
            }
        }
    }

    static class ByIdentity {
        @Hits
        static int distinct(Key a, Key b) {
            Map<Key, Key> seen = new IdentityHashMap<>();
            seen.put(a, a);
            seen.put(b, b);
            return seen.size();
        }

        @Refuses("scans")
        static int scan(Key a) {
            Map<Key, Key> seen = new IdentityHashMap<>();
            seen.put(a, a);
            return seen.keySet().iterator().next().id;
        }

        @Refuses("scans or shares")
        static boolean isLiteral(String text) {
            Map<String, String> seen = new IdentityHashMap<>();
            seen.put("text", "");
            return seen.containsKey(text);
        }

        static void run() {
            Key key = new Key(1);
            show(isLiteral("text"), isLiteral(outside.Show.copy("text")));
            show(distinct(key, key), distinct(key, new Key(1)), scan(key));
        }
    }

    static class Fields {
        static class Bean {
            static int made;
            static int shared;
            int serial = ++made;
            String name;

            private Bean() {}
        }

        static Field field(String name) throws NoSuchFieldException {
            Field field = Bean.class.getDeclaredField(name);
            field.setAccessible(true);
            return field;
        }

        static Constructor<Bean> constructor;
        static Field name;
        static Field serial;
        static Field shared;

        @Hits
        static Bean bind(String text) throws ReflectiveOperationException {
            Bean bean = constructor.newInstance();
            name.set(bean, text);
            return bean;
        }

        @Hits
        static String describe(Bean bean) throws ReflectiveOperationException {
            return name.get(bean) + " " + serial.get(bean);
        }

        @Refuses("reflection to change")
        static void rename(Bean bean) throws ReflectiveOperationException {
            name.set(bean, "renamed");
        }

        @Refuses("reflection on the field")
        static Object readStatic() throws ReflectiveOperationException {
            return shared.get(null);
        }

        static void run() throws ReflectiveOperationException {
            if (constructor == null) {
                constructor = Bean.class.getDeclaredConstructor();
                name = field("name");
                serial = field("serial");
                shared = field("shared");
            }
            constructor.setAccessible(true);
            Bean.made = 0;
            Bean.shared++;
            Bean bean = bind("a");
            show(bean, bind("a"), Bean.made, describe(bean));
            rename(bean);
            show(describe(bean), readStatic());
            Bean.made = 0;
            constructor.setAccessible(false);
            show(attempt(() -> bind("a")).getClass().getName());
        }
    }

    static class ConstructorOfAnotherKind {
        static Constructor<?> ofPlatform;
        static Constructor<?> withParameter;

        @HitsOrRefuses
        static Object make(Constructor<?> constructor, Object[] arguments) throws ReflectiveOperationException {
            return constructor.newInstance(arguments);
        }

        static void run() throws ReflectiveOperationException {
            if (ofPlatform == null) {
                ofPlatform = StringBuilder.class.getConstructor();
                withParameter = Box.class.getConstructor(int.class);
            }
            show(make(ofPlatform, null), make(withParameter, new Object[] {3}));
            show(attempt(() -> make(withParameter, null)).getClass().getName());
        }
    }
}
