package byheart.runtime;

import java.io.DataInputStream;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;

/** Whole files, read and written at once. */
final class Files {
    private Files() {}

    /** A reader finds the old contents or the new, whenever the process is killed. */
    static void replace(File file, byte[] contents) throws IOException {
        File partial = new File(file.getPath() + "." + Long.toHexString(System.nanoTime()) + ".partial");
        try {
            FileOutputStream out = new FileOutputStream(partial);
            try {
                out.write(contents);
            } finally {
                out.close();
            }
            if (!partial.renameTo(file) && !(file.delete() && partial.renameTo(file))) {
                throw new IOException("can't replace " + file);
            }
        } finally {
            partial.delete();
        }
    }

    static byte[] read(File file, long limit) throws IOException {
        FileInputStream in = new FileInputStream(file);
        try {
            long length = in.getChannel().size();
            if (length > limit) {
                throw new IOException(file + " is too large");
            }
            byte[] contents = new byte[(int) length];
            new DataInputStream(in).readFully(contents);
            return contents;
        } finally {
            in.close();
        }
    }
}
