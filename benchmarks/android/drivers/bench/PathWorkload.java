package bench;

import app.PathApp;
import java.util.Random;

final class PathWorkload implements Workload<String[]> {
    private final PathApp app = new PathApp();

    @Override
    public String[] input(Random random) {
        String commands = "lhvcsq";
        int[] operands = {2, 1, 1, 6, 4, 4};
        String[] paths = new String[3];
        for (int i = 0; i < paths.length; i++) {
            StringBuilder path = new StringBuilder("M" + random.nextInt(24) + "," + random.nextInt(24));
            for (int segment = 0; segment < 14; segment++) {
                int command = random.nextInt(operands.length);
                path.append(commands.charAt(command));
                for (int operand = 0; operand < operands[command]; operand++) {
                    path.append(operand == 0 ? "" : ",").append((random.nextInt(2400) - 1200) / 100.0);
                }
            }
            paths[i] = path.append('z').toString();
        }
        return paths;
    }

    @Override
    public Object interact(String[] input) {
        return app.loadIcon(input);
    }
}
