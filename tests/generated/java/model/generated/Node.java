package generated;

import java.util.List;

/** The objects that generated programs read, write and create. */
public class Node {
    public int a;
    public long w;
    public double d;
    public String s = "x";
    public Node next = this;
    public Object any;
    public int[] ints;
    public List<Integer> numbers;
    private int hidden;

    public Node() {}

    public Node(int a, Node like) {
        this.a = a;
        next = like;
        ints = like.ints;
        numbers = like.numbers;
    }

    public final int hidden() {
        return hidden;
    }

    public final void hide(int value) {
        hidden = value;
    }

    public int weigh(int scale) {
        return a * scale + hidden;
    }

    public Node pick(Node other) {
        return a > other.a ? this : other;
    }

    @Override
    public String toString() {
        return s + a;
    }
}
