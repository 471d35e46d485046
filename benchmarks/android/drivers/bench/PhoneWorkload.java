package bench;

import app.PhoneApp;
import java.util.Random;

final class PhoneWorkload implements Workload<String[]> {
    private final PhoneApp app = new PhoneApp();

    @Override
    public String[] input(Random random) {
        return new String[] {
            "(650) " + (200 + random.nextInt(800)) + "-" + (1000 + random.nextInt(9000)),
            "+44 20 7" + (100 + random.nextInt(900)) + " " + (1000 + random.nextInt(9000)),
            "+49 151 " + (10_000_000 + random.nextInt(90_000_000)),
        };
    }

    @Override
    public Object interact(String[] input) throws Exception {
        return app.showContact(input);
    }
}
