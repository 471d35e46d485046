package bench;

import app.CommonmarkApp;
import java.util.Random;

final class CommonmarkWorkload implements Workload<String> {
    private final CommonmarkApp app = new CommonmarkApp();

    @Override
    public String input(Random random) {
        return "## " + Text.words(random, 4) + "\n\n"
                + Text.sentence(random, 14) + " **" + Text.words(random, 2) + "** " + Text.sentence(random, 8) + "\n\n"
                + "- " + Text.words(random, 5) + "\n- `" + Text.words(random, 1) + "` " + Text.words(random, 4) + "\n"
                + "- [" + Text.words(random, 2) + "](" + Text.link(random) + ")\n\n"
                + "> " + Text.sentence(random, 10) + "\n";
    }

    @Override
    public Object interact(String input) {
        return app.showMessage(input);
    }
}
