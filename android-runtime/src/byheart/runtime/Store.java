package byheart.runtime;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.File;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.zip.CRC32;

/**
 * The folder where entries outlive the process: an index, and a file for each function. Each file names the
 * build of the app and of the system that wrote it, and ends in a checksum; one that fails either is ignored.
 */
final class Store {
    private static final int MAGIC = 0x62796874;
    private static final int VERSION = 1;
    private static final long SAVE_DELAY_NS = 3000000000L;
    private static final String INDEX = "index";
    private static final File FOLDER = folder();

    /** By function id: what the original takes, its failures in a row, and the size of its file. */
    private static volatile Map<Integer, long[]> index;

    private static volatile boolean saveIsDue;
    private static String build;

    private Store() {}

    static boolean isOn() {
        return FOLDER != null;
    }

    /** Zero if the function has no stored entries, or if the index is unread and `mayRead` is false. */
    static long originalNs(int id, boolean mayRead) {
        Map<Integer, long[]> known = mayRead ? index() : index;
        long[] row = known == null ? null : known.get(id);
        return row == null || row[2] == 0 ? 0 : Math.max(row[0], 1);
    }

    /** Restores a function's admission state, and gives its stored entries, or null. */
    static DataInputStream restore(Function function) {
        long[] row = index().get(function.id);
        if (row == null) {
            return null;
        }
        function.profit.restore(row[0], (int) row[1]);
        return row[2] == 0 ? null : open(String.valueOf(function.id));
    }

    static void put(int id, long originalNs, int failures, byte[] entries) throws IOException {
        long others = 0;
        for (Map.Entry<Integer, long[]> row : index().entrySet()) {
            others += row.getKey() == id ? 0 : row.getValue()[2];
        }
        boolean fits = entries.length > 0 && others + entries.length <= Settings.BUDGET;
        if (fits) {
            write(String.valueOf(id), entries);
        } else {
            file(String.valueOf(id)).delete();
        }
        index().put(id, new long[] {originalNs, failures, fits ? entries.length : 0});
    }

    static void saveLater() {
        if (!saveIsDue) {
            saveIsDue = true;
            Worker.at(Cache.now() + SAVE_DELAY_NS, new Runnable() {
                @Override
                public void run() {
                    saveChanges();
                }
            });
        }
    }

    static void saveChanges() {
        if (!isOn()) {
            return;
        }
        synchronized (FOLDER) {
            saveIsDue = false;
            try {
                boolean any = false;
                for (Function function : Function.all()) {
                    if (function.stored.dirty) {
                        any = true;
                        function.stored.save();
                    }
                }
                if (any) {
                    saveIndex();
                }
            } catch (IOException diskFull) {
                Statistics.noteFailure(diskFull);
            }
        }
    }

    private static File folder() {
        String chosen = Settings.text("dir");
        // The rewrite alone decides: without its hooks, a stored entry could skip a class initializer.
        if (Records.setting("build", null) == null || !Settings.flag("persist", true)) {
            return null;
        }
        if (chosen != null) {
            return new File(chosen);
        }
        return Settings.ON_ANDROID ? new File(System.getProperty("java.io.tmpdir"), "byheart") : null;
    }

    private static synchronized Map<Integer, long[]> index() {
        if (index == null) {
            Map<Integer, long[]> rows = new ConcurrentHashMap<Integer, long[]>();
            try {
                DataInputStream in = open(INDEX);
                while (in != null && in.available() > 0) {
                    rows.put(in.readInt(), Codec.readNumbers(in, 3));
                }
            } catch (IOException corrupt) {
                rows.clear();
            }
            if (rows.isEmpty()) {
                discardFiles();
            }
            index = rows;
        }
        return index;
    }

    private static void saveIndex() throws IOException {
        ByteArrayOutputStream buffer = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(buffer);
        for (Map.Entry<Integer, long[]> row : index().entrySet()) {
            out.writeInt(row.getKey());
            for (long number : row.getValue()) {
                Codec.writeNumber(out, number);
            }
        }
        write(INDEX, buffer.toByteArray());
    }

    private static void discardFiles() {
        File[] files = FOLDER.listFiles();
        for (int i = 0; files != null && i < files.length; i++) {
            if (files[i].getName().matches("(index|\\d+)\\.byheart(\\.\\w+\\.partial)?")) {
                files[i].delete();
            }
        }
    }

    private static File file(String name) {
        return new File(FOLDER, name + ".byheart");
    }

    private static void write(String name, byte[] payload) throws IOException {
        ByteArrayOutputStream buffer = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(buffer);
        out.writeInt(MAGIC);
        out.writeInt(VERSION);
        out.writeUTF(build() + name);
        out.write(payload);
        out.writeInt(checksum(buffer.toByteArray(), buffer.size()));
        FOLDER.mkdirs();
        Files.replace(file(name), buffer.toByteArray());
    }

    private static DataInputStream open(String name) {
        try {
            byte[] bytes = Files.read(file(name), Settings.BUDGET + 4096);
            int length = bytes.length - 4;
            if (length < 0 || java.nio.ByteBuffer.wrap(bytes).getInt(length) != checksum(bytes, length)) {
                return null;
            }
            DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes, 0, length));
            return in.readInt() == MAGIC && in.readInt() == VERSION && in.readUTF().equals(build() + name) ? in : null;
        } catch (IOException absent) {
            return null;
        }
    }

    private static int checksum(byte[] bytes, int length) {
        CRC32 crc = new CRC32();
        crc.update(bytes, 0, length);
        return (int) crc.getValue();
    }

    /** All that library calls may depend on and that no trace reads. */
    private static String build() {
        if (build == null) {
            StringBuilder text = new StringBuilder(Records.setting("build", ""));
            for (String property : "java.vm.name java.vm.version java.version os.version os.arch".split(" ")) {
                text.append('|').append(System.getProperty(property));
            }
            text.append('|').append(Charset.defaultCharset().name()).append(System.getProperty("line.separator"));
            try {
                text.append(Settings.ON_ANDROID
                        ? Class.forName("android.os.Build").getField("FINGERPRINT").get(null) : "");
            } catch (Exception unknown) {
                text.append(System.nanoTime());
            }
            build = text.append('|').toString();
        }
        return build;
    }
}
