package hazards;

/** An exception of the app's own. */
public class Failure extends RuntimeException {
    private static final long serialVersionUID = 1;

    public Failure(String message) {
        super(message);
    }

    public static void unless(boolean condition) {
        if (!condition) {
            throw new Failure("unmet");
        }
    }
}
