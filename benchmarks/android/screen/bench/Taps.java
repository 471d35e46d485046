package bench;

import app.Screen;
import java.util.Random;

/** Taps so many times. Prints the first tap's CPU nanoseconds, the mean of the last half's, and a hash of the screen. */
public final class Taps {
    private Taps() {}

    public static void main(String[] arguments) throws Exception {
        CpuClock clock = new CpuClock();
        PathWorkload inputs = new PathWorkload();
        Screen screen = new Screen();
        long[] spent = new long[Integer.parseInt(arguments[0])];
        for (int tap = 0; tap < spent.length; tap++) {
            screen.icons = new String[][] {
                inputs.input(new Random(0)), inputs.input(new Random(1)), inputs.input(new Random(2))
            };
            long start = clock.caller() + (tap == 0 ? 0 : clock.background());
            screen.onClick(null);
            spent[tap] = clock.caller() + (tap == 0 ? 0 : clock.background()) - start;
        }
        long later = 0;
        for (int tap = spent.length / 2; tap < spent.length; tap++) {
            later += spent[tap] / (spent.length - spent.length / 2);
        }
        Digest digest = new Digest();
        digest.add(screen.shown);
        System.out.println(spent[0] + " " + later + " " + digest.value());
    }
}
