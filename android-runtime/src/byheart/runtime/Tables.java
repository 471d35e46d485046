package byheart.runtime;

/**
 * What the rewriter knows and the runtime needs. The rewriter replaces this class with one that holds the
 * app's records; {@code instrument/dalvik/tables.py} describes them.
 */
final class Tables {
    private Tables() {}

    /** The page with this number, or null past the last one. Page 0 holds the settings. */
    static String page(int number) {
        return number == 0 ? "" : null;
    }
}
