package byheart.runtime;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Tries summaries against the real methods. The arguments are a file of all summaries, a file of those to
 * try, and how many calls of each should return. Prints each method, how many did, and its first fault.
 */
public final class Claims {
    /** How many seeds a method is given for each call that should return, and to return even once. */
    private static final int SEEDS_PER_CALL = 6;

    private static final int MAX_SEEDS = 20000;

    private Claims() {}

    public static void main(String[] arguments) throws Exception {
        Operands maker = new Operands(read(arguments[0]));
        for (Summarized call : read(arguments[1])) {
            int wanted = Integer.parseInt(arguments[2]) / (Arrays.stream(call.types).allMatch(Claims::isImmutable) ? 4 : 1);
            int returned = 0;
            String fault = "";
            try {
                for (int seed = 0; returned < wanted && seed < (returned > 0 ? wanted * SEEDS_PER_CALL : MAX_SEEDS); seed++) {
                    Trial trial = new Trial(call, maker, call.name.hashCode() * 100003L + seed);
                    trial.run();
                    returned += trial.returned ? 1 : 0;
                }
            } catch (Trial.Fault found) {
                fault = found.getMessage();
            } catch (LinkageError unrunnable) {
                fault = unrunnable.toString();
            }
            System.out.println(Json.write(new StringBuilder(), List.of(call.name, returned, fault)));
        }
    }

    private static boolean isImmutable(Class<?> type) {
        return type == null || type.isPrimitive() || Shape.ofClass(type).kind == Kind.VALUE;
    }

    private static List<Summarized> read(String file) throws Exception {
        List<Summarized> calls = new ArrayList<>();
        for (String line : java.nio.file.Files.readAllLines(Path.of(file))) {
            calls.add(new Summarized(line));
        }
        return calls;
    }
}
