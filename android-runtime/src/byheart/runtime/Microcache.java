package byheart.runtime;

final class Microcache {
    private Microcache() {}
    static Entry take(Function function, Walk walk) { return null; }
    static void forget(Function function) {}
}
