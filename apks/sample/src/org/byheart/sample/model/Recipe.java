package org.byheart.sample.model;

public final class Recipe {
    /** How many people the amounts in {@link #ingredients} feed. */
    public static final int SERVINGS = 4;

    public final String title;
    public final String summary;
    public final String[] ingredients;
    public final int colour;

    Recipe(String title, String summary, String[] ingredients, int colour) {
        this.title = title;
        this.summary = summary;
        this.ingredients = ingredients;
        this.colour = colour;
    }
}
