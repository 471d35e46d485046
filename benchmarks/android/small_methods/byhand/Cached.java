package byhand;

import java.util.HashMap;
import java.util.Map;

/** The caches that a programmer would write for {@code app.Small}: unbounded, and not thread-safe. */
public final class Cached {
    private static final Map<Integer, Integer> STEPS = new HashMap<>();
    private static final Map<String, String> SLUGS = new HashMap<>();
    private static final Map<RowsKey, Integer> ROWS = new HashMap<>();

    private Cached() {}

    public static int collatzSteps(int start) {
        Integer steps = STEPS.get(start);
        if (steps == null) {
            STEPS.put(start, steps = app.Small.collatzSteps(start));
        }
        return steps;
    }

    public static String slug(String title) {
        String slug = SLUGS.get(title);
        if (slug == null) {
            SLUGS.put(title, slug = app.Small.slug(title));
        }
        return slug;
    }

    public static int rows(app.Small grid, int cells) {
        RowsKey key = new RowsKey(grid.width, grid.gap, cells);
        Integer rows = ROWS.get(key);
        if (rows == null) {
            ROWS.put(key, rows = grid.rows(cells));
        }
        return rows;
    }

    private static final class RowsKey {
        final int width;
        final int gap;
        final int cells;

        RowsKey(int width, int gap, int cells) {
            this.width = width;
            this.gap = gap;
            this.cells = cells;
        }

        @Override
        public int hashCode() {
            return (width * 31 + gap) * 31 + cells;
        }

        @Override
        public boolean equals(Object other) {
            if (!(other instanceof RowsKey)) {
                return false;
            }
            RowsKey key = (RowsKey) other;
            return width == key.width && gap == key.gap && cells == key.cells;
        }
    }
}
