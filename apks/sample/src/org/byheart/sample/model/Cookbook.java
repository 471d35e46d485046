package org.byheart.sample.model;

/** The recipes: every dish with every vegetable. */
public final class Cookbook {
    private static final String[] VEGETABLES = {
        "tomato", "mushroom", "pumpkin", "spinach", "aubergine", "beetroot", "carrot", "leek",
    };
    private static final int[] COLOURS = {
        0xD9412B, 0x9C8467, 0xF08A24, 0x3B7A3B, 0x5B3A70, 0x8E1F4B, 0xEE7B30, 0xA7C66B,
    };
    private static final String[][] DISHES = {
        {"soup", "Soften the onions in butter, add the %s and the stock, simmer until tender and blend until smooth.",
            "2 onions", "1 1/2 tbsp butter", "900 ml stock"},
        {"risotto", "Toast the rice, stir in hot stock a ladle at a time, and fold in the %s with the cheese at the end.",
            "300 g rice", "1 1/4 l stock", "3/4 cup cheese"},
        {"curry", "Fry the spices until fragrant, add the %s and coconut milk, and leave it to thicken over a low heat.",
            "2 1/2 tsp cumin", "400 ml coconut milk", "3 cloves garlic"},
        {"tart", "Bake the pastry blind, fill it with the %s and beaten eggs, and return it to the oven until just set.",
            "250 g pastry", "3 eggs", "2/3 cup cream"},
        {"salad", "Roast the %s until the edges catch, then toss it while warm with lentils, lemon and plenty of herbs.",
            "1 cup lentils", "1/2 lemon", "3 tbsp olive oil"},
    };

    private Cookbook() {}

    public static Recipe[] load() {
        Recipe[] recipes = new Recipe[DISHES.length * VEGETABLES.length];
        for (int i = 0; i < recipes.length; i++) {
            String vegetable = VEGETABLES[i % VEGETABLES.length];
            String[] dish = DISHES[i % DISHES.length];
            String title = Character.toUpperCase(vegetable.charAt(0)) + vegetable.substring(1) + " " + dish[0];
            String[] ingredients = {"500 g " + vegetable, dish[2], dish[3], dish[4]};
            recipes[i] = new Recipe(title, dish[1].replace("%s", vegetable), ingredients, COLOURS[i % COLOURS.length]);
        }
        return recipes;
    }
}
