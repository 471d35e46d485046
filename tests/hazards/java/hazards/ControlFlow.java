package hazards;

import static outside.Show.show;
import static outside.Show.ticket;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import outside.Hits;
import outside.Refuses;

/** An entry depends on what its own path read. Tickets never repeat, so any hit here proves that. */
public class ControlFlow {
    static class UnreadField {
        boolean metric = true;
        int metres = 3;
        int feet;

        @Hits
        int length() {
            return metric ? metres * 100 : feet * 30;
        }

        static void run() {
            UnreadField subject = new UnreadField();
            subject.feet = ticket();
            show(subject.length());
            subject.metric = false;
            show(subject.length());
        }
    }

    static class UnreadElements {
        @Hits
        static int firstNegative(Box holder) {
            int[] values = (int[]) holder.held;
            int at = 0;
            while (values[at] >= 0) {
                at++;
            }
            return at;
        }

        static void run() {
            int[] values = new int[3 + ticket() % 100];
            values[1] = -1;
            values[2] = ticket();
            Box holder = new Box(0);
            holder.held = values;
            show(firstNegative(holder));
        }
    }

    static class OverwrittenBeforeRead {
        @Hits
        static int reset(Box box) {
            box.value = 4;
            return box.value * 2;
        }

        static void run() {
            Box box = new Box(ticket());
            show(reset(box), box);
        }
    }

    static class UnaskedKeys {
        @Hits
        static int price(Map<String, Box> prices, List<Box> order) {
            return prices.get("tea").value * order.get(0).value;
        }

        static void run() {
            Map<String, Box> prices = new HashMap<>();
            prices.put("tea", new Box(2));
            prices.put("item " + ticket(), null);
            show(price(prices, new ArrayList<>(Arrays.asList(new Box(3), new Box(ticket())))));
        }
    }

    static class OnePathRefused {
        @Hits
        @Refuses("clock")
        static boolean isDue(Box deadline) {
            return deadline.value == 0 || System.currentTimeMillis() > deadline.value;
        }

        static void run() {
            show(isDue(new Box(1)), isDue(new Box(0)));
        }
    }

    static class Switches {
        @Hits
        static int pick(String name, int code, Thread.State state, Box box) {
            switch (name) {
                case "Aa":
                    return code;
                case "BB":
                    return state == Thread.State.NEW ? 1 : 2;
                default:
            }
            switch (code) {
                case 1:
                case 1000:
                    return box.value;
                default:
                    return -1;
            }
        }

        static void run() {
            for (String name : new String[] {"Aa", "BB", "C"}) {
                show(pick(name, 1000, Thread.State.NEW, new Box(ticket())), pick(name, 2, null, null));
            }
        }
    }
}
