import java.io.FileInputStream;
import java.io.ObjectInputStream;
import java.util.zip.GZIPInputStream;
import org.codehaus.mojo.animal_sniffer.Clazz;

/** Prints an Animal Sniffer signature file: on each line a class, its supertypes, and its members. */
public final class Signatures {
    private Signatures() {}

    public static void main(String[] arguments) throws Exception {
        StringBuilder out = new StringBuilder();
        try (ObjectInputStream in = new ObjectInputStream(new GZIPInputStream(new FileInputStream(arguments[0])))) {
            for (Clazz type; (type = (Clazz) in.readObject()) != null; ) {
                out.append(type.getName()).append('\t').append(type.getSuperClass() == null ? "" : type.getSuperClass());
                out.append(' ').append(String.join(" ", type.getSuperInterfaces()));
                out.append('\t').append(String.join(" ", type.getSignatures())).append('\n');
            }
        }
        System.out.print(out);
    }
}
