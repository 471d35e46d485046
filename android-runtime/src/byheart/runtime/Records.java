package byheart.runtime;

/** Reads the rewriter's tables, a page at a time so that start-up pays only for what it uses. */
final class Records {
    static final int FUNCTION = 0;
    static final int FIELD = 1;
    static final int SELECTOR = 2;
    static final int OUTPUT = 3;
    static final int CLASS = 4;
    static final int ROUTE = 5;

    private static final String[] NAMES = {"functions", "fields", "selectors", "outputs", "classes", "routes"};
    private static final int PAGE = 32;

    private static final int[] FIRST_PAGES = firstPages();
    private static final String[][] LINES = new String[FIRST_PAGES[NAMES.length]][];

    private Records() {}

    static int count(int table) {
        return Integer.parseInt(setting(NAMES[table], "0"));
    }

    /** The tab-separated columns of one record. */
    static synchronized String[] columns(int table, int id) {
        int number = FIRST_PAGES[table] + id / PAGE;
        String[] lines = LINES[number];
        if (lines == null) {
            LINES[number] = lines = Tables.page(number).split("\n");
        }
        return lines[id % PAGE].split("\t", -1);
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

    private static int[] firstPages() {
        int[] first = new int[NAMES.length + 1];
        first[0] = 1;
        for (int table = 0; table < NAMES.length; table++) {
            first[table + 1] = first[table] + (count(table) + PAGE - 1) / PAGE;
        }
        return first;
    }
}
