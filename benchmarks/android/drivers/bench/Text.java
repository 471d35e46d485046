package bench;

import java.util.Random;

/** Generated text. Every string that leaves here is a new object. */
final class Text {
    private static final String[] WORDS = ("the a of and to in is for on with as at by from that this was are new more"
            + " morning train station coffee meeting project garden weather market river bridge library music film"
            + " dinner recipe travel ticket photo summer winter school friends family weekend city street island"
            + " mountain update release battery screen camera order parcel price review story match season team"
            + " early quiet bright local small great open late fresh plans notes books walks ideas starts returns")
            .split(" ");

    private Text() {}

    static String words(Random random, int count) {
        StringBuilder text = new StringBuilder();
        for (int i = 0; i < count; i++) {
            text.append(i == 0 ? "" : " ").append(WORDS[random.nextInt(WORDS.length)]);
        }
        return text.toString();
    }

    static String sentence(Random random, int count) {
        String words = words(random, count);
        return Character.toUpperCase(words.charAt(0)) + words.substring(1) + ".";
    }

    static String link(Random random) {
        return "https://example.org/" + words(random, 1) + "/" + random.nextInt(1_000_000);
    }

    static String jsonFeed(Random random) {
        StringBuilder json = new StringBuilder("{\"posts\": [");
        for (int i = 0; i < 8; i++) {
            json.append(i == 0 ? "" : ", ")
                    .append("{\"id\": " + (random.nextLong() >>> 20))
                    .append(", \"author\": {\"name\": \"" + words(random, 2) + "\", \"verified\": " + random.nextBoolean())
                    .append("}, \"text\": \"" + sentence(random, 14) + "\", \"likes\": " + random.nextInt(5000))
                    .append(", \"tags\": [\"" + words(random, 1) + "\", \"" + words(random, 1) + "\"]}");
        }
        return json.append("]}").toString();
    }
}
