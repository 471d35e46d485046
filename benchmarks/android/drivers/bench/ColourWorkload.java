package bench;

import app.ColourApp;
import java.util.Random;

final class ColourWorkload implements Workload<Integer> {
    private final ColourApp app = new ColourApp();

    @Override
    public Integer input(Random random) {
        return 0xFF000000 | random.nextInt();
    }

    @Override
    public Object interact(Integer input) {
        return app.theme(input);
    }
}
