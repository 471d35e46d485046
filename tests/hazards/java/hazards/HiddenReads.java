package hazards;

import static outside.Show.show;

import java.io.File;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;
import outside.Hits;
import outside.HitsOrRefuses;

/** State that a call reads without naming it. */
public class HiddenReads {
    /** A constant is null until its own initializer has got that far. */
    static class EnumBeingInitialized {
        enum Level {
            LOW, HIGH;

            final boolean sawLow = isLowSet();
        }

        @Hits
        static boolean isLowSet() {
            return Level.LOW != null;
        }

        static void run() {
            show(Level.LOW.sawLow, Level.HIGH.sawLow, isLowSet());
        }
    }

    static class DefaultLocale {
        @Hits
        static String upper(String text) {
            return text.toUpperCase();
        }

        @Hits
        static String decimal(double number) {
            return String.format("%.1f", number);
        }

        static void run() {
            Locale before = Locale.getDefault();
            for (Locale locale : new Locale[] {Locale.US, new Locale("tr")}) {
                Locale.setDefault(locale);
                show(upper("title").hashCode(), decimal(1.5));
            }
            Locale.setDefault(Locale.US);
            Locale.setDefault(Locale.Category.FORMAT, Locale.GERMANY);
            show(decimal(1.5));
            Locale.setDefault(before);
        }
    }

    static class DefaultTimeZone {
        @HitsOrRefuses
        static String formatted(long millis) {
            return String.format(Locale.US, "%1$tH", millis);
        }

        @HitsOrRefuses
        static String ofDate(long millis) {
            return new Date(millis).toString();
        }

        static void run() {
            TimeZone before = TimeZone.getDefault();
            for (String zone : new String[] {"GMT", "GMT+3"}) {
                TimeZone.setDefault(TimeZone.getTimeZone(zone));
                show(formatted(0), ofDate(0));
            }
            TimeZone.setDefault(before);
        }
    }

    static class Properties {
        @HitsOrRefuses
        static String text() {
            return System.getProperty("hazard");
        }

        @HitsOrRefuses
        static Integer number() {
            return Integer.getInteger("hazard");
        }

        @HitsOrRefuses
        static boolean flag() {
            return Boolean.getBoolean("hazard");
        }

        static void run() {
            for (String value : new String[] {"1", "true"}) {
                System.setProperty("hazard", value);
                show(text(), number(), flag());
            }
        }
    }

    static class AbsentFile {
        @HitsOrRefuses
        static boolean exists(String path) {
            return new File(path).exists();
        }

        static void run() throws IOException {
            File file = File.createTempFile("hazard", null);
            show(exists(file.getPath()), exists(file.getPath()), file.delete(), exists(file.getPath()));
        }
    }

    static class ThreadLocals {
        static final ThreadLocal<Box> CURRENT = new ThreadLocal<>();

        @Hits
        static int read() {
            Box box = CURRENT.get();
            return box == null ? -1 : box.value;
        }

        static void run() throws InterruptedException {
            CURRENT.set(new Box(1));
            show(read());
            Thread other = new Thread(() -> show(read()));
            other.start();
            other.join();
            CURRENT.get().value++;
            show(read());
        }
    }

    /** The initial value is computed when the call asks for it, after the call's earlier writes. */
    static class ThreadLocalInitialValue {
        static int seed;
        static final ThreadLocal<Integer> SEEDED = new ThreadLocal<Integer>() {
            @Override
            protected Integer initialValue() {
                return seed;
            }
        };

        @HitsOrRefuses
        static int read() {
            seed = 7;
            return SEEDED.get();
        }

        static void run() {
            seed = 0;
            SEEDED.remove();
            show(read());
        }
    }

    static class ClearedReference {
        @HitsOrRefuses
        static int read(WeakReference<Box> weak, AtomicReference<Box> atomic) {
            Box box = weak.get();
            return (box == null ? -1 : box.value) + atomic.get().value;
        }

        static void run() {
            Box box = new Box(3);
            WeakReference<Box> weak = new WeakReference<>(box);
            AtomicReference<Box> atomic = new AtomicReference<>(box);
            show(read(weak, atomic));
            weak.clear();
            show(read(weak, atomic));
            atomic.set(new Box(30));
            show(read(weak, atomic));
        }
    }

    static class MutableText {
        @Hits
        static String read(CharSequence text, char[] letters) {
            return "abc".contains(text) + String.valueOf(letters) + Pattern.matches("a+", text) + text;
        }

        static void run() {
            StringBuilder text = new StringBuilder("a");
            char[] letters = {'x'};
            show(read(text, letters), read(text.append('c'), letters));
            letters[0] = 'y';
            show(read(text, letters));
        }
    }

    static class NestedInText {
        @Hits
        static String describe(List<Object> outer) {
            return outer + String.format(Locale.US, "%s", outer);
        }

        static void run() {
            StringBuilder leaf = new StringBuilder("a");
            List<Object> outer = new ArrayList<>(List.of(new TreeMap<>(Map.of("key", leaf))));
            show(describe(outer));
            leaf.append('b');
            show(describe(outer));
        }
    }

    static class FinalFieldSetByReflection {
        private final Box box = new Box(1);

        @Hits
        int read() {
            return box.value;
        }

        static void run() throws ReflectiveOperationException {
            FinalFieldSetByReflection subject = new FinalFieldSetByReflection();
            show(subject.read());
            Field field = FinalFieldSetByReflection.class.getDeclaredField("box");
            field.setAccessible(true);
            field.set(subject, new Box(2));
            show(subject.read());
        }
    }
}
