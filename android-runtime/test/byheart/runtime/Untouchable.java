package byheart.runtime;

/** An object of the app's, whose methods the runtime must never call. */
final class Untouchable {
    @Override
    public boolean equals(Object other) {
        throw new AssertionError("called equals");
    }

    @Override
    public int hashCode() {
        throw new AssertionError("called hashCode");
    }

    @Override
    public String toString() {
        throw new AssertionError("called toString");
    }
}
