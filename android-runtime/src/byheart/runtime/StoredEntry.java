package byheart.runtime;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** An entry and its reads as bytes, with the classes that must be initialized before it may be used. */
final class StoredEntry {
    final byte[] bytes;
    private final String[] needed;

    private StoredEntry(String[] needed, byte[] bytes) {
        this.needed = needed;
        this.bytes = bytes;
    }

    /** Throws if the entry holds something that has no meaning in another process. */
    static StoredEntry of(Entry entry) throws Exception {
        Set<String> needed = new HashSet<String>();
        for (Class<?> type : entry.initialized) {
            Initializers.addTriggered(type, needed);
        }
        ByteArrayOutputStream buffer = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(buffer);
        Node[] reads = entry.leaf.path();
        out.writeInt(reads.length);
        for (Node read : reads) {
            Step step = read.step;
            write(out, needed, new long[] {step.op, step.slot, step.index, step.count, read.tag, read.bits},
                    step.operand, read.seen);
        }
        out.writeInt(entry.creations.length);
        for (Creation creation : entry.creations) {
            write(out, needed, new long[] {creation.form, creation.capacity},
                    creation.type, creation.data, creation.fields, creation.bits, creation.handles);
        }
        out.writeInt(entry.writes.length);
        for (Write write : entry.writes) {
            write(out, needed, new long[] {write.form, write.slot, write.index, write.bits}, write.data, write.handles);
        }
        out.writeInt(entry.pins.length);
        for (Entry.Pin pin : entry.pins) {
            write(out, needed, new long[] {pin.slot, pin.identical ? 1 : 0}, pin.literal);
        }
        write(out, needed, new long[] {entry.resultBits, entry.result, entry.plain ? 1 : 0, entry.ownBytes, entry.hits},
                (Object) entry.initialized.toArray(new Class<?>[0]));
        return new StoredEntry(needed.toArray(new String[0]), buffer.toByteArray());
    }

    static StoredEntry readFrom(DataInputStream in) throws IOException {
        String[] needed = new String[Codec.readCount(in)];
        for (int i = 0; i < needed.length; i++) {
            needed[i] = in.readUTF();
        }
        byte[] bytes = new byte[Codec.readCount(in)];
        in.readFully(bytes);
        return new StoredEntry(needed, bytes);
    }

    void writeTo(DataOutputStream out) throws IOException {
        out.writeInt(needed.length);
        for (String name : needed) {
            out.writeUTF(name);
        }
        out.writeInt(bytes.length);
        out.write(bytes);
    }

    boolean isReady() {
        for (String name : needed) {
            if (!Initializers.hasEnded(name)) {
                return false;
            }
        }
        return true;
    }

    void addTo(Function function) throws Exception {
        DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes));
        List<Node> reads = new ArrayList<Node>();
        for (int left = Codec.readCount(in); left > 0; left--) {
            long[] n = Codec.readNumbers(in, 6);
            Step step = new Step((int) n[0], (int) n[1], (int) n[2], (int) n[3], Codec.read(in, false));
            reads.add(new Node(step, (byte) n[4], n[5], Codec.read(in, n[4] == Node.CONSTANT)));
        }
        Entry entry = new Entry();
        entry.creations = new Creation[Codec.readCount(in)];
        for (int i = 0; i < entry.creations.length; i++) {
            entry.creations[i] = readCreation(in);
        }
        entry.writes = new Write[Codec.readCount(in)];
        for (int i = 0; i < entry.writes.length; i++) {
            long[] n = Codec.readNumbers(in, 4);
            entry.writes[i] =
                    new Write((int) n[0], (int) n[1], (int) n[2], n[3], Codec.read(in, false),
                            (int[]) Codec.read(in, false));
        }
        entry.pins = new Entry.Pin[Codec.readCount(in)];
        for (int i = 0; i < entry.pins.length; i++) {
            long[] n = Codec.readNumbers(in, 2);
            entry.pins[i] = new Entry.Pin((int) n[0], (String) Codec.read(in, true), n[1] != 0);
        }
        long[] n = Codec.readNumbers(in, 5);
        entry.resultBits = n[0];
        entry.result = (int) n[1];
        entry.plain = n[2] != 0;
        entry.ownBytes = n[3];
        entry.hits = n[4];
        entry.initialized = new HashSet<Class<?>>(java.util.Arrays.asList((Class<?>[]) Codec.read(in, false)));
        entry.storable = true;
        Cache.add(function, reads, entry);
    }

    private static Creation readCreation(DataInputStream in) throws Exception {
        long[] n = Codec.readNumbers(in, 2);
        Creation creation =
                new Creation((int) n[0], (Class<?>) Codec.read(in, false), Codec.read(in, n[0] == Creation.CONSTANT));
        creation.capacity = (int) n[1];
        creation.fields = (FieldSite[]) Codec.read(in, false);
        creation.bits = (long[]) Codec.read(in, false);
        creation.handles = (int[]) Codec.read(in, false);
        return creation;
    }

    private static void write(DataOutputStream out, Set<String> needed, long[] numbers, Object... values)
            throws Exception {
        for (long number : numbers) {
            Codec.writeNumber(out, number);
        }
        for (Object value : values) {
            Codec.write(out, value, needed);
        }
    }
}
