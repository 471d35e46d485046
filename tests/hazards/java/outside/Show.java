package outside;

import java.util.concurrent.Callable;

/** What cases print. The rewriter never sees this package, so no recording gets past a call to it. */
public final class Show {
    private static int tickets;

    private Show() {}

    public static void show(Object... roots) {
        System.out.println(Graph.of(roots));
    }

    /** The result, or else what was thrown. */
    public static Object attempt(Callable<?> action) {
        try {
            return action.call();
        } catch (Throwable thrown) {
            return thrown;
        }
    }

    /** A number that has not come up before. */
    public static int ticket() {
        return ++tickets;
    }

    /** True and false by turns. */
    public static boolean isOddTurn(Object ignored) {
        return ticket() % 2 == 1;
    }

    /** An equal string that is not the literal, whatever the compilers fold. */
    public static String copy(String text) {
        return new String(text);
    }
}
