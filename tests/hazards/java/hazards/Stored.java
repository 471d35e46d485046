package hazards;

import static outside.Show.attempt;
import static outside.Show.show;

import java.util.EnumSet;
import java.util.Locale;
import outside.Hits;
import outside.HitsOrRefuses;

/** Cases that matter most in a second process, which has the first one's entries on disk. */
public class Stored {
    static class InitializerOfCallee {
        static class Helper {
            static {
                show("initializing the helper");
            }

            static int twice(int n) {
                return 2 * n;
            }
        }

        @Hits
        static int compute(int n) {
            return Helper.twice(n);
        }

        static void run() {
            show("before");
            show(compute(2));
        }
    }

    static class InitializerOfScratchObject {
        static class Base {
            static {
                show("initializing the base");
            }
        }

        static class Scratch extends Base {
            int value = 1;
        }

        @Hits
        static int compute(int n) {
            return new Scratch().value + n;
        }

        static void run() {
            show("before");
            show(compute(2));
        }
    }

    /** A lookup that read the static field would run the initializer ahead of the call's own write. */
    static class InitializerSeesEarlierWrite {
        static int seed;

        static class Derived {
            static int value = seed;
        }

        @Hits
        static int compute() {
            seed = 5;
            return Derived.value;
        }

        static void run() {
            show(compute());
        }
    }

    static class InitializerThatTheLibraryRuns {
        enum Day {
            MONDAY;

            static {
                show("initializing the enum");
            }
        }

        @HitsOrRefuses
        static int count() {
            return EnumSet.allOf(Day.class).size();
        }

        static void run() {
            show(count());
        }
    }

    /** In the second process the initializer fails, and so must every later use of the class. */
    static class InitializerFailsThisTime {
        static class Fragile {
            static {
                Failure.unless(!Boolean.getBoolean("byheart.second"));
            }

            static int twice(int n) {
                return 2 * n;
            }
        }

        @Hits
        static int compute(int n) {
            return Fragile.twice(n);
        }

        static void run() {
            show(attempt(() -> compute(2)).getClass());
        }
    }

    /** An enum's hash code is its identity hash, and another in the next process. */
    static class HashOfEnum {
        @Hits
        static int inner(Object constant) {
            return constant.hashCode();
        }

        @Hits
        static int outer(Object constant) {
            return inner(constant) + 1;
        }

        static void run() {
            Object constant = Thread.State.BLOCKED;
            show(inner(constant) == constant.hashCode(), outer(constant) == constant.hashCode() + 1);
        }
    }

    /** Each is a new object in the first process, and the platform's shared one in the second. */
    static class SharedThisTime {
        @Hits
        static boolean isShared(Boolean flag) {
            return flag == Boolean.TRUE;
        }

        @Hits
        static boolean isNamed() {
            return Locale.getDefault() == Locale.CANADA;
        }

        static final Locale UNNAMED = new Locale("en", "CA");

        @SuppressWarnings({"deprecation", "removal"})
        static void run() {
            boolean second = Boolean.getBoolean("byheart.second");
            show(isShared(second ? Boolean.TRUE : new Boolean(true)));
            Locale before = Locale.getDefault();
            Locale.setDefault(second ? Locale.CANADA : UNNAMED);
            show(isNamed());
            Locale.setDefault(before);
        }
    }
}
