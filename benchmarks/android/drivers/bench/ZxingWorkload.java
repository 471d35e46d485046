package bench;

import app.ZxingApp;
import java.util.Random;

final class ZxingWorkload implements Workload<String> {
    private final ZxingApp app = new ZxingApp();

    @Override
    public String input(Random random) {
        return "TICKET-" + (random.nextLong() >>> 24);
    }

    @Override
    public Object interact(String input) throws Exception {
        return app.showTicket(input);
    }
}
