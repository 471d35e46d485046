package byheart.runtime;

import java.util.ArrayList;
import java.util.List;

/** One memoized method: its trie, and whether it pays. */
final class Function {
    private static final Function[] BY_ID = new Function[Records.count(Records.FUNCTION)];

    /** Lookahead makes a function before its first call. */
    private static final Function[] CALLED = new Function[BY_ID.length];

    /** The rewriter puts this many switches in each class. */
    private static final int SWITCHES_PER_CLASS = 64;

    final int id;
    final Node root = new Node(null, Node.BITS, 0, null);
    final Counts counts = new Counts();
    final Profit profit = new Profit(this);
    final StoredEntries stored = new StoredEntries(this);

    /** Guarded by the cache's lock. */
    final List<Entry> entries = new ArrayList<Entry>();

    /** The reads of the entry that lookahead expects the next call to hit. */
    volatile Node[] expected;

    private volatile String[] record;

    /** The last class of receiver for which a call was found to land here. */
    private Class<?> watchable;

    private Function(int id) {
        this.id = id;
    }

    static Function of(int id) {
        Function function = CALLED[id];
        return function != null ? function : firstCall(id);
    }

    static Function ifCalled(int id) {
        return CALLED[id];
    }

    static synchronized Function create(int id) {
        if (BY_ID[id] == null) {
            BY_ID[id] = new Function(id);
        }
        return BY_ID[id];
    }

    static synchronized List<Function> all() {
        List<Function> functions = new ArrayList<Function>();
        for (Function function : BY_ID) {
            if (function != null) {
                functions.add(function);
            }
        }
        return functions;
    }

    /** After a failure of the runtime's own, the method runs as the original. */
    static void disable(int id, Throwable failure) {
        try {
            Statistics.noteFailure(failure);
            if (!(failure instanceof VirtualMachineError)) {
                setSwitch(id, true);
            }
        } catch (Throwable again) {
            return;
        }
    }

    /** The rewritten method reads this flag first, and goes straight to its body when it is set. */
    static void setSwitch(int id, boolean off) throws Exception {
        Class<?> switches = Descriptors.load("Lbyheart/runtime/Switches" + id / SWITCHES_PER_CLASS + ";");
        switches.getDeclaredField("off" + id % SWITCHES_PER_CLASS).setBoolean(null, off);
    }

    /** A smali method reference. */
    String name() {
        return column(0);
    }

    char resultLetter() {
        char letter = name().charAt(name().lastIndexOf(')') + 1);
        return letter == '[' ? 'L' : letter;
    }

    /** For each argument, the receiver first: P if it is passed as a primitive, R as a reference, - not at all. */
    String arguments() {
        return column(2);
    }

    /** Whether its twin starts with a lookup too, as that of a recursive method does. */
    boolean looksUpWhenNested() {
        return column(3).length() > 0;
    }

    /** Whether it can recurse more than once in a call, so that its time may be exponential. */
    boolean branchesOut() {
        return column(3).equals("b");
    }

    boolean isAt(StackTraceElement frame) {
        return name().startsWith("L" + frame.getClassName().replace('.', '/') + ";->" + frame.getMethodName() + "(");
    }

    /** A watched call is dispatched anew, so it must land here again, as one through `super` would not. */
    boolean canWatch(Walk arguments) {
        Class<?> receiver = column(1).length() == 0 ? null : arguments.references[0].getClass();
        if (receiver != null && receiver != watchable) {
            Class<?> target = Selector.of(Integer.parseInt(column(1))).target(receiver).owner;
            if (target == null || !name().startsWith(Descriptors.of(target) + "->")) {
                return false;
            }
            watchable = receiver;
        }
        return true;
    }

    private static Function firstCall(int id) {
        Lifecycle.start();
        Function function = CALLED[id] = create(id);
        if (!Settings.allows(function)) {
            function.profit.switchOffForGood();
        } else if (Store.isOn()) {
            function.stored.request();
            if (function.column(4).length() > 0) {
                Lookahead.enter(Integer.parseInt(function.column(4)));
            }
        }
        return function;
    }

    private String column(int index) {
        if (record == null) {
            record = Records.columns(Records.FUNCTION, id);
        }
        return record[index];
    }
}
