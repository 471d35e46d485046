package byheart.runtime;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Tries summaries against the real methods. The arguments are a file of all summaries, a file of those to
 * try, and the fewest calls of each that should return. Prints each method, how many did, and its first fault.
 */
public final class Claims {
    /** How many seeds a method is given for each call that should return, and to return even once. */
    private static final int SEEDS_PER_CALL = 6;

    private static final int MAX_SEEDS = 20000;

    private Claims() {}

    public static void main(String[] arguments) throws Exception {
        Operands maker = new Operands(read(arguments[0]));
        for (Summarized call : read(arguments[1])) {
            int wanted = Integer.parseInt(arguments[2]) * Arrays.stream(call.types).mapToInt(Claims::variety).max().orElseThrow();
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

    /** How many times more calls it takes to cover an operand of this type than a number. */
    private static int variety(Class<?> type) {
        if (type == null || type.isPrimitive()) {
            return 1;
        } else if (type == Object.class || type == Object[].class || type.isInterface() && type != CharSequence.class) {
            return 12;
        }
        return type != String.class && Shape.ofClass(type).kind == Kind.VALUE ? 1 : 3;
    }

    private static List<Summarized> read(String file) throws Exception {
        List<Summarized> calls = new ArrayList<>();
        for (String line : java.nio.file.Files.readAllLines(Path.of(file))) {
            calls.add(new Summarized(line));
        }
        return calls;
    }
}
