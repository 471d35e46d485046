package byheart.runtime;

/** Stands in for the rewriter's tables: eight functions without arguments, and a small budget. */
final class Tables {
    private Tables() {}

    static String page(int number) {
        if (number == 0) {
            return "\nfunctions=8\nbudget=65536\nbuild=" + System.getProperty("test.build", "first") + "\n";
        }
        StringBuilder functions = new StringBuilder();
        for (int id = 0; id < 8; id++) {
            functions.append("LApp;->f").append(id).append("()I\t\t\t\t\n");
        }
        return functions.toString();
    }
}
