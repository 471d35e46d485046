package outside;

import hazards.Unseen;
import java.util.AbstractList;
import java.util.List;
import java.util.stream.Stream;

/** Classes that come from outside the DEX, as those of a plugin or a split do. Each call changes its answer. */
public final class Plugins {
    private Plugins() {}

    public static Unseen.Base overriding() {
        return new Unseen.Base() {
            private int calls;

            @Override
            public int size(int scale) {
                return super.size(scale) + calls++;
            }

            @Override
            public String toString() {
                return "call " + calls++;
            }
        };
    }

    public static Unseen.Base inheriting() {
        return new Unseen.Base() {};
    }

    public static Unseen.Source lambda() {
        int[] calls = {0};
        return seed -> seed + calls[0]++;
    }

    /** Lists of one class, of which only the first may be asked for null. */
    @SuppressWarnings("unchecked")
    public static List<String> immutable(boolean allowsNull) {
        List<String> list = List.of("a", "b", "c");
        try {
            return allowsNull ? (List<String>) Stream.class.getMethod("toList").invoke(list.stream()) : list;
        } catch (ReflectiveOperationException beforeJava16) {
            throw new IllegalStateException(beforeJava16);
        }
    }

    public static List<Integer> list() {
        return new AbstractList<>() {
            private int calls;

            @Override
            public Integer get(int index) {
                return calls++;
            }

            @Override
            public int size() {
                return 2;
            }
        };
    }
}
