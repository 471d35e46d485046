package hazards;

import static outside.Show.attempt;
import static outside.Show.show;
import static outside.Show.ticket;

import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.Objects;
import java.util.Random;
import java.util.UUID;
import java.util.function.LongSupplier;
import outside.Hits;
import outside.HitsOrRefuses;
import outside.Refuses;

/** Calls whose answers can't be known from state. Each case shows that two answers differ. */
public class Nondeterminism {
    static class Clock {
        @Refuses("clock")
        static long direct() {
            return System.nanoTime();
        }

        @Refuses("clock|getAsLong")
        static long byReference(LongSupplier clock) {
            return clock.getAsLong();
        }

        static void run() throws InterruptedException {
            long first = direct();
            long second = byReference(System::nanoTime);
            Thread.sleep(1);
            show(direct() > first, byReference(System::nanoTime) > second);
        }
    }

    static class Randomness {
        @SuppressWarnings("serial")
        static class Dice extends Random {}

        @Refuses("(?i)random")
        static double ofMath() {
            return Math.random();
        }

        @Refuses("(?i)random")
        static long unseeded() {
            return new Random().nextLong();
        }

        @Refuses("(?i)random|Dice")
        static long inherited(Dice dice) {
            return dice.nextLong();
        }

        @Refuses("(?i)random")
        static String identifier() {
            return UUID.randomUUID().toString();
        }

        static void run() {
            Dice dice = new Dice();
            show(ofMath() != ofMath(), unseeded() != unseeded(), inherited(dice) != inherited(dice),
                    identifier().equals(identifier()));
        }
    }

    static class IdentityHashes {
        @Refuses("(?i)identity")
        static int inherited(Object subject) {
            return subject.hashCode();
        }

        @Refuses("(?i)identity")
        static int ofSystem(Object subject) {
            return System.identityHashCode(subject);
        }

        @Refuses("(?i)identity")
        static String inText(Object subject) {
            return "" + subject;
        }

        @Refuses("(?i)identity")
        static int inList(Object subject) {
            return Arrays.asList(subject).hashCode() + Objects.hash(subject);
        }

        static void run() {
            for (Object subject : new Object[] {new Box(0), new int[0], new Object()}) {
                int hash = subject.hashCode();
                show(inherited(subject) == hash, ofSystem(subject) == hash, inText(subject).equals(subject.toString()),
                        inList(subject) == 2 * (31 + hash));
            }
        }
    }

    /** A builder's text is its contents, but its hash code is its identity. */
    static class HashOfBuilder {
        @HitsOrRefuses
        static int direct(Object builder) {
            return builder.hashCode();
        }

        @HitsOrRefuses
        static int ofMap(Object builder) {
            return Collections.singletonMap(0, builder).hashCode();
        }

        @HitsOrRefuses
        static String formatted(Object builder) {
            return String.format("%h", builder);
        }

        static void run() {
            Object builder = new StringBuilder("same");
            int hash = builder.hashCode();
            show(direct(builder) == hash, ofMap(builder) == hash, formatted(builder).equals(Integer.toHexString(hash)));
        }
    }

    static class OrderByIdentity {
        @HitsOrRefuses
        static Object first(Box[] boxes) {
            return new HashSet<>(Arrays.asList(boxes)).iterator().next();
        }

        static void run() {
            Box[] boxes = {new Box(0), new Box(0), new Box(0), new Box(0), new Box(0)};
            show(first(boxes) == new HashSet<>(Arrays.asList(boxes)).iterator().next());
        }
    }

    static class Reflective {
        @Refuses("(?i)reflect")
        static int read(Box box) throws ReflectiveOperationException {
            return Box.class.getField("value").getInt(box);
        }

        static void run() throws ReflectiveOperationException {
            show(read(new Box(ticket())));
        }
    }

    static class NativeCode {
        static native int missing();

        @Hits
        @Refuses("native")
        static int maybe(boolean wanted) {
            return wanted ? missing() : 0;
        }

        static void run() {
            show(maybe(false), attempt(() -> maybe(true)).getClass());
        }
    }

    static class CurrentThread {
        @Refuses("(?i)thread")
        static String name() {
            return Thread.currentThread().getName();
        }

        static void run() throws InterruptedException {
            Thread thread = new Thread(() -> show(name()), "thread " + ticket());
            thread.start();
            thread.join();
        }
    }
}
