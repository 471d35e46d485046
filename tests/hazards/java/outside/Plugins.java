package outside;

import hazards.Unseen;
import java.util.AbstractList;
import java.util.List;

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
