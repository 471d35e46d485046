package bench;

import app.GsonTreeApp;
import java.util.Random;

final class GsonTreeWorkload implements Workload<String> {
    private final GsonTreeApp app = new GsonTreeApp();

    @Override
    public String input(Random random) {
        return Text.jsonFeed(random);
    }

    @Override
    public Object interact(String input) {
        return app.showFeed(input);
    }
}
