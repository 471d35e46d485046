package org.byheart.sample.model;

import java.util.Arrays;

/** Ranks recipes against what has been typed so far, forgiving typing mistakes. */
public final class Search {
    private static final int TITLE_WEIGHT = 3;

    private final Recipe[] recipes;
    private int searches;

    public Search(Recipe[] recipes) {
        this.recipes = recipes;
    }

    public int searches() {
        return searches;
    }

    public Recipe[] find(String query) {
        searches++;
        return rank(query.trim());
    }

    private Recipe[] rank(String query) {
        Recipe[] found = new Recipe[recipes.length];
        int[] scores = new int[recipes.length];
        int count = 0;
        for (Recipe recipe : recipes) {
            int score = TITLE_WEIGHT * likeness(query, recipe.title) + likeness(query, recipe.summary);
            if (score > 0 || query.isEmpty()) {
                int place = count++;
                for (; place > 0 && scores[place - 1] < score; place--) {
                    found[place] = found[place - 1];
                    scores[place] = scores[place - 1];
                }
                found[place] = recipe;
                scores[place] = score;
            }
        }
        return Arrays.copyOf(found, count);
    }

    /** The query's length, less two for each edit that its best match anywhere in the text needs. */
    static int likeness(String query, String text) {
        int[] edits = new int[query.length() + 1];
        for (int i = 0; i < edits.length; i++) {
            edits[i] = i;
        }
        int fewest = query.length();
        for (int j = 0; j < text.length(); j++) {
            char letter = Character.toLowerCase(text.charAt(j));
            int diagonal = 0;
            for (int i = 1; i < edits.length; i++) {
                int replace = diagonal + (Character.toLowerCase(query.charAt(i - 1)) == letter ? 0 : 1);
                diagonal = edits[i];
                edits[i] = Math.min(replace, 1 + Math.min(edits[i], edits[i - 1]));
            }
            fewest = Math.min(fewest, edits[query.length()]);
        }
        return Math.max(0, query.length() - 2 * fewest);
    }
}
