package byheart.runtime;

import static java.nio.file.Files.copy;
import static java.nio.file.Files.readAllBytes;
import static java.nio.file.Files.write;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static org.junit.Assert.assertEquals;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import org.junit.Before;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

public final class StoreTest {
    private static final List<Long> BOTH = List.of(100L, 101L);
    private static final List<Long> SECOND = List.of(101L);
    private static final List<Long> NONE = List.of();

    @Rule
    public final TemporaryFolder folder = new TemporaryFolder();

    private final Map<String, String> properties = new HashMap<>();

    /** Gives functions 0 and 1 an entry each, and function 1 another that is bound to the process. */
    public static final class Saves implements Callable<Object> {
        @Override
        public Object call() {
            for (int id = 0; id < 2; id++) {
                Cache.add(Function.create(id), Entries.reads(7, 8), Entries.returning(100 + id));
            }
            Entries.add(Function.create(1), 9).storable = false;
            Lifecycle.trim(80);
            return null;
        }
    }

    /** Gives the results of the entries that it finds. */
    public static final class Loads implements Callable<Object> {
        @Override
        public Object call() {
            List<Long> results = new ArrayList<>();
            for (int id = 0; id < 2; id++) {
                Function function = Function.create(id);
                function.stored.load();
                for (Entry entry : Cache.entries(function)) {
                    results.add(Entries.find(function, 7, 8) == entry ? entry.resultBits : -1);
                }
            }
            return results;
        }
    }

    @Before
    public void save() throws Exception {
        properties.put("byheart.dir", folder.getRoot().getPath());
        properties.put("byheart.eager", "true");
        Launch.of(Saves.class, properties);
    }

    @Test
    public void entriesOutliveTheProcessAndATrim() throws Exception {
        assertEquals(Set.of("index.byheart", "0.byheart", "1.byheart"), files());
        assertEquals(BOTH, load());
    }

    @Test
    public void anUpdateOfTheAppDiscardsThem() throws Exception {
        properties.put("test.build", "second");
        assertEquals(NONE, load());
        assertEquals(Set.of(), files());
    }

    @Test
    public void anUpdateOfTheSystemDiscardsThem() throws Exception {
        properties.put("os.version", "next");
        assertEquals(NONE, load());
        assertEquals(Set.of(), files());
    }

    @Test
    public void aChangedBitCostsOnlyThatFile() throws Exception {
        byte[] good = readAllBytes(file("0"));
        for (int at : new int[] {0, 7, 12, good.length / 2, good.length - 20, good.length - 1}) {
            byte[] bad = good.clone();
            bad[at] ^= 1;
            write(file("0"), bad);
            assertEquals("byte " + at, SECOND, load());
        }
    }

    @Test
    public void soDoesAFileOfAnotherLength() throws Exception {
        byte[] good = readAllBytes(file("0"));
        for (int length : new int[] {0, 3, good.length - 1, good.length + 1, 1 << 20}) {
            write(file("0"), Arrays.copyOf(good, length));
            assertEquals("length " + length, SECOND, load());
        }
    }

    @Test
    public void oneFunctionsFileIsNotTakenForAnothers() throws Exception {
        copy(file("1"), file("0"), REPLACE_EXISTING);
        assertEquals(SECOND, load());
    }

    @Test
    public void aCorruptIndexDiscardsOurFilesAndNoOthers() throws Exception {
        write(file("index"), new byte[64]);
        folder.newFile("0.byheart.1f.partial");
        folder.newFile("notes.txt");
        assertEquals(NONE, load());
        assertEquals(Set.of("notes.txt"), files());
        Launch.of(Saves.class, properties);
        assertEquals(BOTH, load());
    }

    @Test
    public void theSwitchKeepsInputsOffTheDisk() throws Exception {
        properties.put("byheart.persist", "false");
        properties.put("byheart.dir", folder.getRoot() + "/unused");
        Set<String> before = files();
        Launch.of(Saves.class, properties);
        assertEquals(before, files());
    }

    @Test
    public void aFolderThatCannotBeMadeIsNoFailureOfTheApps() throws Exception {
        properties.put("byheart.dir", folder.newFile("plain") + "/below");
        Launch.of(Saves.class, properties);
        assertEquals(NONE, load());
    }

    private Object load() throws Exception {
        return Launch.of(Loads.class, properties);
    }

    private Path file(String name) {
        return folder.getRoot().toPath().resolve(name + ".byheart");
    }

    private Set<String> files() {
        return Set.of(folder.getRoot().list());
    }
}
