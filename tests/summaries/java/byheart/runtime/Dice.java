package byheart.runtime;

import java.util.List;

/** Seeded choices, of which one may come out differently while all the others stay as they were. */
final class Dice {
    static final int UNALTERED = -1;

    int rolls;

    private final long seed;
    private final int altered;

    Dice(long seed, int altered) {
        this.seed = seed;
        this.altered = altered;
    }

    int below(int bound) {
        long mixed = (seed * 1000003 + rolls) * 0x9E3779B97F4A7C15L;
        mixed = (mixed ^ mixed >>> 31) * 0xBF58476D1CE4E5B9L;
        mixed = (mixed ^ mixed >>> 29) * 0x94D049BB133111EBL;
        return (int) (((mixed >>> 33) + (rolls++ == altered ? 1 : 0)) % bound);
    }

    <T> T among(List<T> choices) {
        return choices.get(below(choices.size()));
    }
}
