import java.io.File;
import java.io.IOException;
import java.util.Collections;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Has the JVM verify each class of these JARs, without running any. Prints "class, tab, ok or the error". */
public final class LinkAll {
    private LinkAll() {}

    public static void main(String[] arguments) throws IOException {
        for (String jar : arguments[0].split(File.pathSeparator)) {
            try (ZipFile zip = new ZipFile(jar)) {
                for (ZipEntry entry : Collections.list(zip.entries())) {
                    String name = entry.getName().replaceFirst("\\.class$", "").replace('/', '.');
                    System.out.println(name + "\t" + link(name));
                }
            }
        }
    }

    private static String link(String name) {
        try {
            // HotSpot links, and so verifies, a class before it lists any of its members.
            Class.forName(name, false, LinkAll.class.getClassLoader()).getDeclaredConstructors();
            return "ok";
        } catch (ClassNotFoundException | LinkageError | SecurityException failure) {
            return failure.toString().replaceAll("\\s+", " ");
        }
    }
}
