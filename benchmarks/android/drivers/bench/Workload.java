package bench;

import java.util.Random;

/** Feeds one app. Drivers are never rewritten: they stand for the user and the network. */
interface Workload<I> {
    /** Makes an input in new objects. Generators with the same seed give equal inputs. */
    I input(Random random);

    Object interact(I input) throws Exception;
}
