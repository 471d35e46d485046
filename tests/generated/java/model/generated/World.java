package generated;

import java.util.List;
import java.util.Map;
import java.util.Set;

/** The static state that all generated programs share, and a few helpers. */
public final class World {
    public static int count;
    public static String label;
    public static Node shared;
    public static Node[] row;
    public static int[] table;
    public static List<Node> nodes;
    public static List<List<Integer>> paths;
    public static Map<String, Node> byName;
    public static Set<Node> seen;
    public static StringBuilder out;

    private World() {}

    public static void require(boolean condition) {
        if (!condition) {
            throw new Failure();
        }
    }

    /** Keeps text that feeds on itself from growing without bound. */
    public static String clip(String text) {
        return text.length() > 12 ? text.substring(0, 12) : text;
    }

    @SuppressWarnings("serial")
    public static final class Failure extends RuntimeException {}
}
