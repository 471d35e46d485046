package bench;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * Runs a workload in blocks, so that two JVMs can take turns. Arguments: the workload's class and the share of repeats.
 * Each line of input is a number of interactions, answered by "CPU-nanoseconds digest".
 */
public final class Driver {
    private Driver() {}

    public static void main(String[] arguments) throws Exception {
        Workload<?> workload = (Workload<?>) Class.forName(arguments[0]).getDeclaredConstructor().newInstance();
        serve(workload, new Series(Double.parseDouble(arguments[1])));
    }

    private static <I> void serve(Workload<I> workload, Series series) throws Exception {
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        CpuClock clock = new CpuClock();
        Digest digest = new Digest();
        long backgroundBefore = 0;
        for (String line; (line = requests.readLine()) != null; ) {
            Object[] results = new Object[Integer.parseInt(line)];
            List<I> inputs = new ArrayList<>();
            while (inputs.size() < results.length) {
                inputs.add(workload.input(new Random(series.next())));
            }

            long start = clock.collector() + clock.caller();
            for (int i = 0; i < results.length; i++) {
                results[i] = workload.interact(inputs.get(i));
            }
            long spent = clock.caller() + clock.collector() - start;

            digest.add(results);
            long background = clock.background();
            System.out.println((spent + background - backgroundBefore) + " " + digest.value());
            backgroundBefore = background;
        }
    }
}
