package byheart.runtime;

import java.io.Reader;
import java.util.AbstractList;
import java.util.Comparator;
import java.util.List;

/** Objects of an app's, which tell when library code calls them. */
final class Probes {
    /** The last method that was called, or null. */
    static String called;

    private Probes() {}

    static List<Object> all() {
        return List.of(new Value(0), new Text(), new Items(), new Order(), new Source(), new Plain());
    }

    private static <T> T note(String method, T result) {
        called = method;
        return result;
    }

    /** Overrides nothing, so it hashes by identity. */
    static final class Plain {}

    record Value(int id) implements Comparable<Object> {
        @Override
        public boolean equals(Object other) {
            return note("equals", other instanceof Value value && value.id == id);
        }

        @Override
        public int hashCode() {
            return note("hashCode", id);
        }

        @Override
        public String toString() {
            return note("toString", "value");
        }

        @Override
        public int compareTo(Object other) {
            return note("compareTo", other instanceof Value value ? id - value.id : 1);
        }
    }

    static final class Text implements CharSequence {
        @Override
        public int length() {
            return note("length", 2);
        }

        @Override
        public char charAt(int index) {
            return note("charAt", 'a');
        }

        @Override
        public CharSequence subSequence(int from, int to) {
            return note("subSequence", "a");
        }

        @Override
        public String toString() {
            return note("toString", "aa");
        }
    }

    static final class Items extends AbstractList<Object> {
        @Override
        public Object get(int index) {
            return note("get", List.of("a").get(index));
        }

        @Override
        public int size() {
            return note("size", 1);
        }
    }

    static final class Order implements Comparator<Object> {
        @Override
        public int compare(Object a, Object b) {
            return note("compare", 0);
        }
    }

    static final class Source extends Reader {
        @Override
        public int read(char[] buffer, int from, int count) {
            return note("read", -1);
        }

        @Override
        public void close() {
            note("close", 0);
        }
    }
}
