package generated;

/** A generated class. It is a node too, so that others can reach its overrides by virtual calls. */
public abstract class Program extends Node {
    /** Calls one of the program's functions. The rewriter is told to leave this method alone. */
    public abstract Object enter(int function, Node p, Node q, int n, String s);
}
