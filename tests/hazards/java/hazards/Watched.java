package hazards;

import static outside.Show.show;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import outside.Hits;
import outside.HitsOrRefuses;
import outside.Refuses;

/** A program that looks at itself sees what it saw before. */
public class Watched {
    static List<String> names(Object[] members) {
        List<String> names = new ArrayList<>();
        for (Object member : members) {
            names.add(member.toString());
        }
        Collections.sort(names);
        return names;
    }

    static class Members implements Comparator<Box> {
        int count;

        public Members(Box box) {
            count = box.value;
        }

        @Hits
        public static String make(Box box) {
            Members members = new Members(box);
            Arrays.sort(new Box[] {box, box}, members);
            return "" + members;
        }

        @Override
        public int compare(Box a, Box b) {
            return a.value - b.value;
        }

        @Override
        public String toString() {
            return "count " + count;
        }

        static void run() {
            Class<?> type = Members.class;
            show(make(new Box(1)), names(type.getDeclaredMethods()), type.getMethods().length);
            show(names(type.getDeclaredFields()), names(type.getInterfaces()));
            show(names(type.getConstructors()), names(type.getDeclaredConstructors()));
        }
    }

    @SuppressWarnings("serial")
    static class DefaultSerialVersion implements Serializable {
        static final long[] TABLE = {1, 2};
        private transient int skipped;
        protected volatile long stamp;
        String[] names = {"a"};

        static class Derived extends DefaultSerialVersion implements Cloneable {
            @Hits
            int twice() {
                return 2 * count();
            }
        }

        static class Locking implements Serializable {
            synchronized void touch() {}

            int same(Box box) {
                return box.value;
            }
        }

        @Hits
        public int count() {
            return names.length + skipped;
        }

        static void run() throws IOException {
            show(new DefaultSerialVersion().count(), new Derived().twice(), new Locking().same(new Box(1)));
            for (Class<?> type : new Class<?>[] {DefaultSerialVersion.class, Derived.class, Locking.class, Failure.class}) {
                show(ObjectStreamClass.lookup(type).getSerialVersionUID(), names(type.getDeclaredFields()));
            }
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            new ObjectOutputStream(bytes).writeObject(new Derived());
            show(Arrays.hashCode(bytes.toByteArray()));
        }
    }

    static class StackDepth {
        static String caller() {
            StackTraceElement[] frames = new Throwable().getStackTrace();
            return frames[1].getMethodName() + " from " + frames[2].getMethodName();
        }

        @HitsOrRefuses
        static String tag(boolean wanted) {
            return wanted ? caller() : "";
        }

        static void run() {
            show(tag(true), tag(false));
        }
    }

    static class NothingIsKeptAlive {
        @Hits
        static Box link(Box box, int[] values) {
            box.held = values;
            return new Box(values[0], box);
        }

        static List<WeakReference<Object>> weakly() {
            Box box = new Box(1);
            int[] values = {2};
            List<WeakReference<Object>> references = new ArrayList<>();
            for (Object object : new Object[] {box, values, link(box, values)}) {
                references.add(new WeakReference<>(object));
            }
            return references;
        }

        static void run() {
            List<WeakReference<Object>> references = weakly();
            System.gc();
            for (WeakReference<Object> reference : references) {
                show(reference.get());
            }
        }
    }

    static class Finalizers {
        static class Handle {
            final CountDownLatch finalized;

            Handle(CountDownLatch finalized) {
                this.finalized = finalized;
            }

            @Override
            @SuppressWarnings("deprecation")
            protected void finalize() {
                finalized.countDown();
            }
        }

        @Refuses("finalizer")
        static void drop(CountDownLatch finalized) {
            new Handle(finalized);
        }

        static void run() throws InterruptedException {
            CountDownLatch finalized = new CountDownLatch(1);
            drop(finalized);
            System.gc();
            show(finalized.await(2, TimeUnit.SECONDS));
        }
    }
}
