package app;

/** Small methods, one for each shape of key that a programmer would write a cache for. */
public final class Small {
    public int width = 320;
    public int gap = 8;

    public static int collatzSteps(int start) {
        int steps = 0;
        for (long n = start; n > 1; n = n % 2 == 0 ? n / 2 : 3 * n + 1) {
            steps++;
        }
        return steps;
    }

    public static String slug(String title) {
        StringBuilder slug = new StringBuilder();
        for (int i = 0; i < title.length(); i++) {
            char letter = title.charAt(i);
            slug.append(Character.isLetterOrDigit(letter) ? Character.toLowerCase(letter) : '-');
        }
        return slug.toString();
    }

    public int rows(int cells) {
        int rows = 1;
        for (int cell = 0, x = 0; cell < cells; cell++) {
            x += 40 + cell % 7 + gap;
            if (x > width) {
                rows++;
                x = 0;
            }
        }
        return rows;
    }
}
