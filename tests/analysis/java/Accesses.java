import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Each method of `Accesses` shows one rule; test_dex_accesses.py has its exact paths. */
public class Accesses {
    static int counter;
    static Box shared;

    static int nested(Box a) { return a.inner.inner2.value; }

    static void statics() { counter += shared.value; }

    static void elements(Box[] boxes, int[] out) { out[0] = boxes[1].value + out.length; }

    static void afterWide(long skipped, double too, Box a) { a.value = (int) (skipped + too); }

    static void reassigned(Box a, Box b) {
        Box local = a;
        local.value = 1;
        local = b;
        local.other = 2;
    }

    static void eitherBranch(Box a, Box b, boolean first) { (first ? a : b).value = 1; }

    static void reinstantiated(Box a) {
        a.value = 1;
        a = new Box();
        a.other = 2;
    }

    static int scratch(int n) {
        Box box = new Box();
        int[] numbers = new int[n];
        box.value = numbers[0] = n;
        return box.value + numbers[1];
    }

    static int carriedRound(Box a, Box b, int n) {
        int sum = 0;
        for (Box at = a; n-- > 0; at = b) {
            sum += at.value;
        }
        return sum;
    }

    static Box innerOf(Box box) { return box.inner; }

    static void throughResult(Box a) { innerOf(a).value = 1; }

    static void link(Box holder, Box held) { holder.inner = held; }

    static void throughStore(Box a) {
        Box holder = new Box();
        link(holder, a);
        holder.inner.value = 1;
    }

    static Box wrap(Box held) {
        Box box = new Box();
        box.inner = held;
        return box;
    }

    static int throughNewObject(Box a) { return wrap(a).inner.value; }

    static int maybeSame(Box a, Box b, Box c) {
        a.inner = c;
        return b.inner.value;
    }

    static int loadBeforeStore(Box a, Box c) {
        Box old = a.inner;
        a.inner = c;
        return old.value;
    }

    static void fail(Box a) { throw new Failure(a); }

    static void throughException(Box a) {
        try {
            fail(a);
        } catch (Failure failure) {
            failure.box.value = 1;
        }
    }

    static int length(Box list) { return list == null ? 0 : 1 + length(list.inner); }

    static int even(Box a, int n) { return n == 0 ? a.value : odd(a, n - 1); }

    static int odd(Box a, int n) { return n == 0 ? a.other : even(a, n - 1); }

    static int anyShape(Shape shape) { return shape.area(); }

    static int knownShape(Square square) { return ((Shape) square).area(); }

    static int inherited(Tile tile) { return tile.area() + Tile.made; }

    static String text(Box a) { return "v" + a.value + a.name.trim(); }

    static String callsToString(Square square) { return new StringBuilder().append(square).toString(); }

    static int sum(List<Box> boxes) {
        int sum = 0;
        for (Box box : boxes) {
            sum += box.value;
        }
        return sum;
    }

    static void throughList(Box a) {
        List<Box> list = new ArrayList<>();
        list.add(a);
        list.get(0).value = 1;
    }

    static void throughEntries(HashMap<String, Box> map) {
        for (Map.Entry<String, Box> entry : map.entrySet()) {
            entry.getValue().value = 0;
        }
    }

    static void sort(List<Box> boxes) { Collections.sort(boxes, new ByOther()); }

    static void copy(Box[] from, Box[] to) { System.arraycopy(from, 0, to, 0, 1); }

    static void unknown(Box a, Box untouched) { java.beans.Beans.getInstanceOf(a.inner, null); }

    static int initialised() { return Table.SIZES[0]; }
}

class Box {
    int value;
    int other;
    String name;
    Box inner;
    Box inner2;
}

class Failure extends RuntimeException {
    private static final long serialVersionUID = 1;
    final transient Box box;

    Failure(Box box) { this.box = box; }
}

interface Shape { int area(); }

class Square implements Shape {
    static int made;
    int side;

    public int area() { return side * side; }

    @Override public String toString() { return "square " + side; }
}

class Tile extends Square {}

class Circle implements Shape {
    int radius;

    public int area() { return 3 * radius * radius; }

    @Override public String toString() { return "circle " + radius; }
}

class ByOther implements Comparator<Box> {
    public int compare(Box a, Box b) { return a.other - b.other; }
}

class Table {
    static final int[] SIZES = {(int) System.nanoTime()};
}
