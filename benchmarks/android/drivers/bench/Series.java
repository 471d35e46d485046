package bench;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * The order in which a user meets inputs, as their seeds.
 *
 * <p>With the given probability an interaction repeats a member of a working set of 32 earlier inputs, the k-th with
 * weight 1/k. Otherwise its input is new. The first new inputs fill the set; after that one in ten replaces a random
 * member, so that the set drifts, and the rest are never seen again.
 */
final class Series {
    private static final int WORKING_SET = 32;
    private static final double DRIFT = 0.1;

    private final Random random = new Random(1);
    private final List<Long> workingSet = new ArrayList<>();
    private final double repeats;

    Series(double repeats) {
        this.repeats = repeats;
    }

    long next() {
        if (!workingSet.isEmpty() && random.nextDouble() < repeats) {
            return workingSet.get(zipf(workingSet.size()));
        }
        long seed = random.nextLong();
        if (workingSet.size() < WORKING_SET) {
            workingSet.add(seed);
        } else if (random.nextDouble() < DRIFT) {
            workingSet.set(random.nextInt(WORKING_SET), seed);
        }
        return seed;
    }

    private int zipf(int size) {
        double total = 0;
        for (int k = 1; k <= size; k++) {
            total += 1.0 / k;
        }
        double left = random.nextDouble() * total;
        int rank = 0;
        while (rank < size - 1 && (left -= 1.0 / (rank + 1)) > 0) {
            rank++;
        }
        return rank;
    }
}
