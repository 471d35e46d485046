package hazards;

import static outside.Show.attempt;
import static outside.Show.show;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import outside.Hits;
import outside.HitsOrRefuses;
import outside.Plugins;
import outside.Proxies;
import outside.Refuses;

/** Classes that the rewriter never saw. */
public class Unseen {
    public static class Base {
        public int unit = 2;

        public int size(int scale) {
            return unit * scale;
        }

        @Override
        public String toString() {
            return "unit " + unit;
        }
    }

    public interface Source {
        int next(int seed);
    }

    static class Constant implements Source {
        @Override
        public int next(int seed) {
            return seed;
        }
    }

    static class Subclass {
        @Hits
        @Refuses("not instrumented")
        static int measure(Base base) {
            return base.size(3);
        }

        @Hits
        static String describe(Base base) {
            return "" + base;
        }

        static void run() {
            for (Base base : new Base[] {new Base(), Plugins.overriding(), Plugins.inheriting()}) {
                show(measure(base), measure(base), base.size(3), describe(base), describe(base));
                base.unit++;
                show(measure(base));
            }
        }
    }

    static class Implementation {
        @Hits
        @Refuses("not instrumented")
        static int draw(Source source) {
            return source.next(1);
        }

        static void run() {
            for (Source source : new Source[] {new Constant(), Plugins.lambda(), Proxies.of(Source.class)}) {
                show(draw(source), draw(source));
            }
        }
    }

    static class ForeignList {
        @HitsOrRefuses
        static int first(List<Integer> list) {
            return list.get(0);
        }

        @HitsOrRefuses
        static Object copied(List<Integer> list) {
            return new ArrayList<>(list);
        }

        static void run() {
            List<Integer> list = Plugins.list();
            show(first(list), first(list), copied(list), first(Collections.unmodifiableList(list)));
        }
    }

    public interface Op {
        int apply(int x);
    }

    static class EnumByName {
        enum Own implements Op {
            NEXT;

            public int apply(int x) {
                return x + 1;
            }
        }

        @Hits
        @Refuses("not instrumented")
        static <T extends Enum<T>> int named(Class<T> type, String name) {
            return ((Op) Enum.valueOf(type, name)).apply(5);
        }

        static void run() {
            for (int i = 0; i < 3; i++) {
                show(named(Own.class, "NEXT"), attempt(() -> named(outside.PluginOp.class, "TWICE")));
            }
        }
    }
}
