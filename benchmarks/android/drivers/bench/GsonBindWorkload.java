package bench;

import app.GsonBindApp;
import java.util.Random;

final class GsonBindWorkload implements Workload<String> {
    private final GsonBindApp app = new GsonBindApp();

    @Override
    public String input(Random random) {
        return Text.jsonFeed(random);
    }

    @Override
    public Object interact(String input) {
        return app.showFeed(input);
    }
}
