package org.byheart.sample.model;

/** Parses amounts such as "1 1/2 tbsp", scales them, and words them as a cook would. */
public final class Amounts {
    private static final int LARGEST_DENOMINATOR = 8;

    private Amounts() {}

    public static String shoppingList(Recipe recipe, int servings) {
        StringBuilder list = new StringBuilder();
        for (String ingredient : recipe.ingredients) {
            list.append(scale(ingredient, (double) servings / Recipe.SERVINGS)).append('\n');
        }
        return list.toString();
    }

    private static String scale(String ingredient, double factor) {
        double amount = 0;
        int start = 0;
        while (Character.isDigit(ingredient.charAt(start))) {
            int end = ingredient.indexOf(' ', start);
            amount += parse(ingredient.substring(start, end));
            start = end + 1;
        }
        return format(amount * factor) + " " + ingredient.substring(start);
    }

    private static double parse(String number) {
        int slash = number.indexOf('/');
        if (slash < 0) {
            return Integer.parseInt(number);
        }
        return parse(number.substring(0, slash)) / parse(number.substring(slash + 1));
    }

    private static String format(double amount) {
        int best = 1;
        for (int denominator = 2; amount < 10 && denominator <= LARGEST_DENOMINATOR; denominator++) {
            if (error(amount, denominator) < error(amount, best) - 1e-9) {
                best = denominator;
            }
        }
        long parts = Math.round(amount * best);
        String whole = parts >= best ? Long.toString(parts / best) : "";
        return best == 1 ? whole : (whole + " " + parts % best + "/" + best).trim();
    }

    private static double error(double amount, int denominator) {
        return Math.abs(amount - (double) Math.round(amount * denominator) / denominator);
    }
}
