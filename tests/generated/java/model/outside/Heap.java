package outside;

import generated.Heavy;
import generated.Node;
import generated.World;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Random;
import java.util.TreeMap;

/** The state that a program starts from. One seed gives equal state each time, in new objects. */
final class Heap {
    private static final String[] WORDS = {"x", "y", "", "7", "Aa", "BB"};

    final Node[] nodes;

    Heap(Node program, long seed) {
        Random random = new Random(seed);
        nodes = new Node[] {new Node(), new Node(), new Heavy(), program};
        for (Node node : nodes) {
            node.a = random.nextInt(4);
            node.s = word(random);
            node.next = node(random);
            node.any = random.nextBoolean() ? node(random) : word(random);
            node.ints = random.ints(4, 0, 4).toArray();
            node.numbers = new ArrayList<>(List.of(random.nextInt(4), random.nextInt(4)));
        }
        World.count = random.nextInt(4);
        World.label = word(random);
        World.shared = node(random);
        World.row = new Node[] {node(random), node(random), node(random), node(random)};
        World.table = random.ints(40, 0, 4).toArray();
        World.nodes = random.nextInt(4) == 0 ? new LinkedList<>() : new ArrayList<>();
        World.nodes.addAll(List.of(node(random), node(random)));
        World.paths = new ArrayList<>(List.of(node(random).numbers));
        int kind = random.nextInt(3);
        World.byName = kind == 0 ? new HashMap<>() : kind == 1 ? new LinkedHashMap<>() : new TreeMap<>();
        World.byName.put("x", node(random));
        World.byName.put(word(random), node(random));
        World.seen = new LinkedHashSet<>(List.of(node(random)));
        World.out = new StringBuilder(word(random));
    }

    /** Now the literal, and now a copy. */
    static String word(Random random) {
        String word = WORDS[random.nextInt(random.nextBoolean() ? 2 : WORDS.length)];
        return random.nextInt(3) == 0 ? new String(word) : word;
    }

    /** What a caller might do to a result. No later result may show it. */
    @SuppressWarnings("unchecked")
    static void spoil(Object result) {
        if (result instanceof Object[]) {
            for (Object element : (Object[]) result) {
                spoil(element instanceof Object[] ? null : element);
            }
        } else if (result instanceof Node) {
            ((Node) result).a++;
        } else if (result instanceof int[] && ((int[]) result).length > 0) {
            ((int[]) result)[0]++;
        } else if (result instanceof StringBuilder) {
            ((StringBuilder) result).append('!');
        } else if (result instanceof ArrayList && !((List<Object>) result).isEmpty()) {
            ((List<Object>) result).remove(0);
        } else if (result instanceof HashMap) {
            ((HashMap<String, Node>) result).put("spoiled", null);
        }
    }

    Node node(Random random) {
        return nodes[random.nextInt(nodes.length)];
    }

    /** Changes one thing, so that an entry which lacks a read would still hit. */
    void mutate(Random random) {
        Node node = node(random);
        Runnable[] changes = {
            () -> node.a++,
            () -> node.w += 1L << 32,
            () -> node.d = node.d == 0 ? -node.d : 0,
            () -> node.hide(node.hidden() + 1),
            () -> node.s = word(random),
            () -> node.s = node.s == null ? "x" : node.s.intern() == node.s ? new String(node.s) : node.s.intern(),
            () -> node.next = random.nextInt(4) == 0 ? null : node(random),
            () -> node.any = random.nextBoolean() ? (Object) (random.nextInt(2) * 1000) : node(random),
            () -> node.ints = random.nextBoolean() ? node(random).ints : new int[random.nextInt(6)],
            () -> node.ints[random.nextInt(4)]++,
            () -> node.numbers = node(random).numbers,
            () -> node.numbers.add(random.nextInt(4)),
            () -> node.numbers.set(random.nextInt(2), 5),
            () -> ((Heavy) nodes[2]).load++,
            () -> World.count++,
            () -> World.label = word(random),
            () -> World.shared = node,
            () -> World.row[random.nextInt(4)] = node,
            () -> World.table[random.nextInt(40)]++,
            () -> World.nodes.add(random.nextInt(2), node),
            () -> World.nodes.remove(0),
            () -> World.byName.put(word(random), node),
            () -> World.byName.remove("x"),
            () -> World.seen.add(node),
            () -> World.out.append('y'),
        };
        try {
            changes[random.nextInt(changes.length)].run();
        } catch (RuntimeException undoneByTheProgram) {
            World.count--;
        }
    }

    String describe(Object result) {
        return Graph.of(result, nodes, World.count, World.label, World.shared, World.row, World.table, World.nodes,
                World.paths, World.byName, World.seen, World.out);
    }
}
