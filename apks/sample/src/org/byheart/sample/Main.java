package org.byheart.sample;

import java.util.Arrays;
import org.byheart.sample.model.Amounts;
import org.byheart.sample.model.Cookbook;
import org.byheart.sample.model.Palette;
import org.byheart.sample.model.Paragraph;
import org.byheart.sample.model.Recipe;
import org.byheart.sample.model.Rosette;
import org.byheart.sample.model.Search;

/** The app's work without its screens, for a plain JVM: type a query, look at the first cards, open the best. */
public final class Main {
    private static final String[] QUERIES = {"tomato", "mushrom", "curry", "tomato soup", "lentils", "spinnach"};
    private static final int VISITS = 60;
    private static final int CARDS_ON_SCREEN = 4;

    private Main() {}

    public static void main(String[] arguments) {
        Search search = new Search(Cookbook.load());
        Palette palette = new Palette();
        for (int visit = 0; visit < VISITS; visit++) {
            String query = QUERIES[visit % QUERIES.length];
            int screens = 0;
            Recipe[] found = {};
            for (int typed = 0; typed <= query.length(); typed++) {
                found = search.find(query.substring(0, typed));
                for (int i = 0; i < Math.min(CARDS_ON_SCREEN, found.length); i++) {
                    screens = 31 * screens + drawCard(found[i], palette);
                }
            }
            String amounts = Amounts.shoppingList(found[0], 1 + visit % 5).trim().replace("\n", ", ");
            System.out.println(query + " -> " + found[0].title + ": " + amounts + " [" + Integer.toHexString(screens) + "]");
        }
        System.out.println(search.searches() + " searches");
    }

    /** A checksum of all that the card would show. */
    private static int drawCard(Recipe recipe, Palette palette) {
        palette.derive(recipe.colour);
        int lines = Arrays.hashCode(Paragraph.wrap(recipe.summary, 36));
        int badge = Arrays.hashCode(Rosette.outline(5 + recipe.title.length() % 6, 18));
        return Arrays.hashCode(new int[] {palette.background, palette.accent, palette.text, lines, badge});
    }
}
