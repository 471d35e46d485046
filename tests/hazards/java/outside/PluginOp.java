package outside;

/** An enum that the rewriter never sees, behind an interface that it does. */
public enum PluginOp implements hazards.Unseen.Op {
    TWICE;

    @Override
    public int apply(int x) {
        return 2 * x;
    }
}
