package bench;

import app.KotlinApp;
import java.util.Random;

final class KotlinWorkload implements Workload<String> {
    private final KotlinApp app = new KotlinApp();

    @Override
    public String input(Random random) {
        StringBuilder note = new StringBuilder();
        for (int i = 0; i < 6; i++) {
            note.append("    ").append(Text.sentence(random, 12)).append('\n');
        }
        return note.toString();
    }

    @Override
    public Object interact(String input) {
        return app.suggestTags(input);
    }
}
