package bench;

import app.IcuApp;
import java.util.Random;

final class IcuWorkload implements Workload<IcuApp.Order[]> {
    private final IcuApp app = new IcuApp();

    @Override
    public IcuApp.Order[] input(Random random) {
        IcuApp.Order[] orders = new IcuApp.Order[6];
        for (int i = 0; i < orders.length; i++) {
            orders[i] = new IcuApp.Order();
            orders[i].seller = Text.words(random, 2);
            orders[i].items = 1 + random.nextInt(6);
            orders[i].total = random.nextInt(200_000) / 100.0;
        }
        return orders;
    }

    @Override
    public Object interact(IcuApp.Order[] input) {
        return app.showOrders(input);
    }
}
