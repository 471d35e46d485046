package outside;

import generated.Program;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.Random;
import java.util.zip.CRC32;

/**
 * Calls generated programs again and again, on heaps that are equal or nearly so, and prints a digest of all
 * that each did. Arguments: "digests" or "calls", and then class names, each followed by its seed.
 */
public final class Episodes {
    private static final int EPISODES = 28;
    /** These leave the heap as it starts, so that there are entries for the later ones to hit wrongly. */
    private static final int UNCHANGED = 6;
    private static final int CALLS = 3;

    private static final PrintStream CONSOLE = System.out;
    private static final ByteArrayOutputStream PRINTED = new ByteArrayOutputStream();

    private Episodes() {}

    public static void main(String[] arguments) throws ReflectiveOperationException {
        System.setOut(new PrintStream(PRINTED, true));
        for (int i = 1; i < arguments.length; i += 2) {
            CONSOLE.println("== " + arguments[i]);
            play(Class.forName("generated." + arguments[i]), Long.parseLong(arguments[i + 1]), arguments[0].equals("calls"));
        }
    }

    private static void play(Class<?> type, long seed, boolean listsCalls) throws ReflectiveOperationException {
        Random changes = new Random(seed);
        CRC32 digest = new CRC32();
        for (int episode = 0; episode < EPISODES; episode++) {
            Program program = (Program) type.getConstructor().newInstance();
            Heap heap = new Heap(program, seed * 7919);
            Random calls = new Random(seed * 104729 + episode % 2);
            for (int call = 0; call < CALLS; call++) {
                if (episode >= UNCHANGED && changes.nextInt(CALLS) >= call) {
                    heap.mutate(changes);
                }
                int function = (call + episode % 2 * 2) % CALLS;
                Object result;
                try {
                    result = program.enter(function, heap.node(calls), heap.node(calls), calls.nextInt(4), Heap.word(calls));
                } catch (RuntimeException thrown) {
                    result = thrown;
                }
                String line = "episode " + episode + ", f" + function + ": " + PRINTED + " " + heap.describe(result);
                PRINTED.reset();
                digest.update(line.getBytes());
                if (listsCalls) {
                    CONSOLE.println(line);
                }
                Heap.spoil(result);
            }
        }
        CONSOLE.println(digest.getValue());
    }
}
