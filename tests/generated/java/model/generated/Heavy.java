package generated;

import java.util.Comparator;

/** A subclass whose overrides write, create and throw. It is also an order on nodes. */
public class Heavy extends Node implements Comparator<Node> {
    public int load;

    public Heavy() {}

    public Heavy(int a, Node like) {
        super(a, like);
        load = like.hidden();
    }

    @Override
    public int weigh(int scale) {
        return super.weigh(scale) + load++;
    }

    @Override
    public Node pick(Node other) {
        World.require(other != this);
        return new Node(load, other);
    }

    @Override
    public int compare(Node first, Node second) {
        return Integer.compare(first.a ^ load, second.a ^ load);
    }
}
