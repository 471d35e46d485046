import java.lang.management.ManagementFactory;
import java.util.Random;

/** Runs the program that is named, and prints its result and the CPU nanoseconds of this thread. */
public final class Programs {
    private static final String SENTENCE = "sitting on a hat, and more of the same";

    private Programs() {}

    static int collatz(int start) {
        int steps = 0;
        for (long n = start; n > 1; n = n % 2 == 0 ? n / 2 : 3 * n + 1) {
            steps++;
        }
        return steps;
    }

    static int distance(String a, String b) {
        int[] row = new int[b.length() + 1];
        for (int j = 0; j < row.length; j++) {
            row[j] = j;
        }
        for (int i = 1; i <= a.length(); i++) {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j < row.length; j++) {
                int replaced = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.min(Math.min(row[j], row[j - 1]) + 1, replaced);
            }
        }
        return row[b.length()];
    }

    static String multiples(int number) {
        StringBuilder text = new StringBuilder();
        for (int i = 0; i < 40; i++) {
            text.append(Integer.toHexString(number * i)).append(',');
        }
        return text.toString();
    }

    static long fibonacci(int n) {
        return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
    }

    static long routes(int across, int down) {
        return across == 0 || down == 0 ? 1 : routes(across - 1, down) + routes(across, down - 1);
    }

    static int gcd(int a, int b) {
        return b == 0 ? a : gcd(b, a % b);
    }

    static int step(int i) {
        return collatz(100000 + i % 50 * 7) + distance("kitten on the mat " + i % 20, "sitting on a hat") + i;
    }

    public static void main(String[] arguments) {
        long start = now();
        long sum = 0;
        String name = arguments[0];
        int inputs = Integer.parseInt(arguments[1]);
        Random random = new Random(1);
        for (int i = 0; name.equals("collatz") && i < 3000000; i++) {
            sum += collatz(100000 + i % inputs);
        }
        for (int i = 0; name.equals("distance") && i < 300000; i++) {
            sum += distance("kitten on the mat and so on and so forth " + i % inputs, SENTENCE);
        }
        for (int i = 0; name.equals("multiples") && i < 1000000; i++) {
            sum += multiples(random.nextInt(inputs)).length();
        }
        for (int i = 0; name.equals("gcd") && i < inputs; i++) {
            sum += gcd(i, 9973);
        }
        for (int i = 0; name.equals("step") && i < inputs; i++) {
            sum += step(i);
        }
        sum += name.equals("fibonacci") ? fibonacci(inputs) : 0;
        sum += name.equals("routes") ? routes(inputs, inputs + 1) : 0;
        System.out.println(sum + " " + (now() - start));
    }

    private static long now() {
        return ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    }
}
