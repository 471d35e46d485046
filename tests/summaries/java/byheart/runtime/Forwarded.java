package byheart.runtime;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;

/** Code of an app's that a summary lets the library run. Its twins would record it, so here it reads nothing. */
final class Forwarded {
    private Forwarded() {}

    static List<Object> all() {
        return List.of(
                (Consumer<Object>) x -> {}, (BiConsumer<Object, Object>) (x, y) -> {},
                (Predicate<Object>) x -> x instanceof String, (UnaryOperator<Object>) x -> x == null ? null : "mapped",
                (BinaryOperator<Object>) (x, y) -> "merged", (Supplier<Object>) ArrayList::new,
                (ToIntFunction<Object>) x -> 2, (Comparator<Object>) (x, y) -> 0);
    }

    public static final class Bean {
        static final Field FIELD = Bean.class.getFields()[0];
        static final Constructor<?> CONSTRUCTOR = plainConstructor();

        public Object held;

        public Bean() {}

        public Bean(Recorder twin) {}

        Bean(int held) {
            this.held = held;
        }

        private static Constructor<?> plainConstructor() {
            try {
                return Bean.class.getConstructor();
            } catch (NoSuchMethodException impossible) {
                throw new AssertionError(impossible);
            }
        }
    }
}
