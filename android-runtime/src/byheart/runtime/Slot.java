package byheart.runtime;

/** What a recording knows about one object that existed before the call. */
final class Slot {
    final int number;
    final Object object;

    /** Reached straight from a thread local, so no other thread is taken to use it. */
    boolean confined;

    boolean innerRead;
    boolean wholeRead;
    ArrayState array;
    ContainerState container;

    Slot(int number, Object object) {
        this.number = number;
        this.object = object;
    }
}
