package byheart.runtime;

/** Reads the rewriter's tables, a page at a time so that start-up pays only for what it uses. */
final class Records {
    static final int FUNCTION = 0;
    static final int FIELD = 1;
    static final int SELECTOR = 2;
    static final int OUTPUT = 3;

    private static final String[] NAMES = {"functions", "fields", "selectors", "outputs"};
    private static final int PAGE = 32;

    private Records() {}

    static int count(int table) {
        return Integer.parseInt(setting(NAMES[table], "0"));
    }

    /** The tab-separated columns of one record. */
    static String[] columns(int table, int id) {
        int number = 1 + id / PAGE;
        for (int earlier = 0; earlier < table; earlier++) {
            number += (count(earlier) + PAGE - 1) / PAGE;
        }
        String page = Tables.page(number);
        int start = 0;
        for (int skipped = 0; skipped < id % PAGE; skipped++) {
            start = page.indexOf('\n', start) + 1;
        }
        return page.substring(start, page.indexOf('\n', start)).split("\t", -1);
    }

    static String setting(String name, String fallback) {
        String page = Tables.page(0);
        int at = page.indexOf("\n" + name + "=");
        if (at < 0) {
            return fallback;
        }
        int start = at + name.length() + 2;
        return page.substring(start, page.indexOf('\n', start));
    }
}
