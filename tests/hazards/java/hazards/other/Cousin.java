package hazards.other;

public class Cousin extends hazards.Calls.PackagePrivate {
    int level = 2;

    public int rank() {
        return level;
    }
}
