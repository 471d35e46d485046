import android.graphics.Rect;
import android.util.Base64;
import android.view.Gravity;
import java.io.BufferedWriter;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.Array;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.text.CharacterIterator;
import java.text.StringCharacterIterator;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.StringJoiner;
import java.util.concurrent.TimeUnit;

/** Calls each method with inputs that repeat in new objects, and prints its name and result. */
public final class Uses {
    static final class Weight implements Comparator<Integer> {
        int modulus;

        @Override
        public int compare(Integer a, Integer b) {
            return a % modulus - b % modulus;
        }

        @Override
        public String toString() {
            return "modulo " + modulus;
        }
    }

    static int readsBuffer(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getInt();
    }

    static byte[] fillsBuffer(int n, byte[] tail) {
        return ByteBuffer.allocate(8).putInt(n).put(tail).array();
    }

    static void writesThroughBuffer(byte[] bytes) {
        ByteBuffer.wrap(bytes).putShort((short) 999);
    }

    static String decodes(byte[] bytes) throws IOException {
        return StandardCharsets.UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    }

    static int streamsData(int n, byte[] into) throws IOException {
        ByteArrayOutputStream buffer = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(buffer);
        out.writeShort(n);
        out.writeInt(-n);
        DataInputStream in = new DataInputStream(new ByteArrayInputStream(buffer.toByteArray()));
        in.readFully(into, 1, 2);
        return in.readInt();
    }

    static String prints(Object subject) {
        StringWriter text = new StringWriter();
        PrintWriter out = new PrintWriter(new BufferedWriter(text));
        out.print(subject);
        out.flush();
        return new StringJoiner(",", "<", ">").add(text.toString()).toString();
    }

    static int ordersBy(List<Integer> numbers, Weight weight) {
        Integer[] array = numbers.toArray(new Integer[0]);
        Arrays.sort(array, 0, array.length, weight);
        return 100 * Collections.max(numbers, weight) + Arrays.binarySearch(array, 7, weight);
    }

    static String reflects(Class<?> type, Object array) {
        return Modifier.isFinal(type.getModifiers()) + type.getCanonicalName() + Array.get(array, 0);
    }

    static long scans(String text) {
        CharacterIterator characters = new StringCharacterIterator(text);
        return TimeUnit.SECONDS.toMillis(characters.last() + characters.getIndex());
    }

    static String places(Rect container, byte[] bytes) {
        Rect placed = new Rect();
        Gravity.apply(Gravity.CENTER, 2, 2, container, placed);
        return placed.toShortString() + Base64.encodeToString(bytes, Base64.NO_WRAP);
    }

    static int hashesList(List<?> list) {
        return list.hashCode();
    }

    static int hashesByIdentity(Object subject) {
        return subject.hashCode();
    }

    public static void main(String[] arguments) throws IOException {
        for (int n : new int[] {3, 3, 5, 3, 5}) {
            byte[] bytes = {'a', (byte) ('a' + n), 'c', 'd'};
            List<Integer> numbers = new ArrayList<>(Arrays.asList(4, 7, 5));
            Weight weight = new Weight();
            weight.modulus = n;
            show("readsBuffer", readsBuffer(bytes));
            show("fillsBuffer", Arrays.toString(fillsBuffer(1, bytes)));
            show("decodes", decodes(bytes));
            show("prints", prints(weight));
            show("ordersBy", ordersBy(numbers, weight));
            show("reflects", reflects(n == 3 ? String.class : List.class, new int[] {n}));
            show("scans", scans("text" + n));
            show("places", places(new Rect(0, 0, 4 * n, 10), bytes));
            show("hashesList", hashesList(Arrays.asList("a", n)));
            show("streamsData", streamsData(n, bytes) + Arrays.toString(bytes));
            writesThroughBuffer(bytes);
            show("writesThroughBuffer", Arrays.toString(bytes));
            for (Object subject : new Object[] {new StringBuilder("a"), new ArrayDeque<>(numbers)}) {
                show("hashesByIdentity", hashesByIdentity(subject) == System.identityHashCode(subject));
            }
        }
    }

    private static void show(String name, Object result) {
        System.out.println(name + " " + result);
    }
}
