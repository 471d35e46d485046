package byheart.runtime;

import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** In a verifying build each would-be hit is run for real, and its effects are compared with the entry's. */
final class Verification {
    private static final int MAX_MISMATCHES = 100;
    private static final int MAX_VALUE = 200;
    private static final String ABSENT = "(nothing)";
    private static final List<Object> MISMATCHES = new ArrayList<Object>();

    private final Entry entry;
    private final Paths paths;
    private final SlotTable slots;

    /** Each effect's value by its access path. */
    private final Map<String, String> effects = new LinkedHashMap<String, String>();

    /** Where each creation was first reached, and those whose contents are yet to be listed. */
    private final String[] reachedAt;

    private final List<Integer> pending = new ArrayList<Integer>();

    private Verification(Function function, Entry entry, Node[] reads, SlotTable slots) {
        this.slots = slots;
        this.entry = entry;
        paths = new Paths(function, reads);
        reachedAt = new String[entry.creations.length];
        if (function.resultLetter() == 'L') {
            note("result", entry.result);
        } else {
            effects.put("result", Paths.result(function, entry));
        }
        int outputs = 0;
        for (Write write : entry.writes) {
            outputs += write.form == Write.OUTPUT ? 1 : 0;
            noteWrite(write, outputs);
        }
        for (int i = 0; i < pending.size(); i++) {
            noteContents(entry.creations[pending.get(i)], reachedAt[pending.get(i)]);
        }
    }

    static void finished(Trace trace, Entry actual) {
        if (!Settings.VERIFY) {
            return;
        }
        Function function = trace.function;
        Node[] reads = trace.reads.toArray(new Node[0]);
        if (trace.expected == null) {
            Paths paths = new Paths(function, reads);
            for (Node read : reads) {
                if (read.step.op != Step.LOCK && read.step.op != Step.CONSTANT) {
                    function.counts.read(paths.of(read.step).replaceAll("\\[[^\\]]*\\]", "[]"));
                }
            }
            return;
        }
        // The lookup let go of the lock, so another thread may have had it before the call.
        if (trace.locking.wasTaken() && !sawAlike(trace.expected.leaf.path(), reads)) {
            return;
        }
        function.counts.verified++;
        Map<String, String> replayed =
                new Verification(function, trace.expected, trace.expected.leaf.path(), trace.objects).effects;
        Map<String, String> real = new Verification(function, actual, reads, trace.objects).effects;
        List<String> all = new ArrayList<String>(real.keySet());
        all.addAll(replayed.keySet());
        for (String path : all) {
            String was = real.containsKey(path) ? real.get(path) : ABSENT;
            String would = replayed.containsKey(path) ? replayed.get(path) : ABSENT;
            if (!was.equals(would)) {
                report(function, path, was, would);
                return;
            }
        }
    }

    static void threw(Trace trace, Throwable thrown) {
        if (trace.expected != null && !trace.locking.wasTaken() && !(thrown instanceof VirtualMachineError)) {
            String replayed = Paths.result(trace.function, trace.expected);
            report(trace.function, "result", "throws " + thrown.getClass().getName(), replayed);
        }
    }

    static synchronized List<Object> mismatches() {
        return new ArrayList<Object>(MISMATCHES);
    }

    private static synchronized void report(Function function, String path, String original, String memoized) {
        if (MISMATCHES.size() < MAX_MISMATCHES) {
            Map<String, Object> mismatch = Json.object(
                    "function", function.name(), "path", path, "original", cut(original), "memoized", cut(memoized));
            MISMATCHES.add(mismatch);
            if (Settings.ON_ANDROID) {
                // Android sends this stream to logcat.
                System.err.println(Json.write(new StringBuilder("byheart mismatch: "), mismatch));
            }
        }
    }

    private static boolean sawAlike(Node[] looked, Node[] read) {
        for (int i = 0; i < looked.length && i < read.length && looked[i].step.sameAs(read[i].step); i++) {
            if (!looked[i].sameEdge(read[i])) {
                return false;
            }
        }
        return true;
    }

    private static String cut(String value) {
        return value.length() > MAX_VALUE ? value.substring(0, MAX_VALUE) + "..." : value;
    }

    private void noteWrite(Write write, int outputs) {
        if (write.form == Write.FIELD) {
            FieldSite site = (FieldSite) write.data;
            noteField(paths.field(write.slot, site), site, write.bits, write.handles[0]);
            return;
        }
        String[] verbs = {"", "", " (appended)", " (replaced)", " (set)", " (put)", " (removed)"};
        String path = write.form == Write.OUTPUT
                ? "output " + outputs + " (call " + write.index + ")"
                : paths.slot(write.slot) + verbs[write.form];
        while (write.form >= Write.PUT && effects.containsKey(path + "[0]")) {
            path += "'";
        }
        noteElements(path, write.index * (write.form == Write.ELEMENTS ? 1 : 0), write.data, write.handles);
    }

    private void noteContents(Creation creation, String path) {
        if (creation.form == Creation.OBJECT) {
            for (int i = 0; i < creation.fields.length; i++) {
                FieldSite site = creation.fields[i];
                noteField(path + "." + site.field.getName(), site, creation.bits[i], creation.handles[i]);
            }
        } else if (creation.form > Creation.VALUE) {
            noteElements(path, 0, creation.data, inStableOrder(creation) ? creation.handles : new int[0]);
            effects.put(path + "[size]", creation.handles == null ? "" : String.valueOf(creation.handles.length));
        }
    }

    /** A hash table whose keys hash by identity has another order in each call, so only its size is compared. */
    private boolean inStableOrder(Creation creation) {
        boolean map = creation.type == HashMap.class;
        if (!map && creation.type != HashSet.class) {
            return true;
        }
        for (int i = 0; i < creation.handles.length; i += map ? 2 : 1) {
            if (!isValue(creation.handles[i])) {
                return false;
            }
        }
        return true;
    }

    private boolean isValue(int handle) {
        if (handle >= Entry.NULL) {
            return handle == Entry.NULL || paths.holdsValue(handle);
        }
        return entry.creations[Entry.handleOfCreation(handle)].form <= Creation.VALUE;
    }

    private void noteField(String path, FieldSite site, long bits, int handle) {
        if (site.letter == 'L') {
            note(path, handle);
        } else {
            effects.put(path, Paths.bits(site.letter, bits));
        }
    }

    private void noteElements(String path, int from, Object data, int[] handles) {
        if (handles != null) {
            for (int i = 0; i < handles.length; i++) {
                note(path + "[" + (from + i) + "]", handles[i]);
            }
        } else if (data instanceof String) {
            effects.put(path + "[contents]", Paths.fullText(data));
        } else {
            char letter = Descriptors.letter(data.getClass().getComponentType());
            for (int i = 0; i < Array.getLength(data); i++) {
                effects.put(path + "[" + (from + i) + "]", Paths.bits(letter, Elements.bits(data, i)));
            }
        }
    }

    private void note(String path, int handle) {
        Object bound = handle >= 0 && handle < slots.size ? slots.objects[handle] : null;
        if (bound instanceof String
                ? Values.isInterned((String) bound) : bound != null && Node.tagOf(bound) == Node.CONSTANT) {
            // One call may have this from a literal, and another from a read.
            effects.put(path, Paths.fullText(bound));
            return;
        } else if (handle >= Entry.NULL) {
            effects.put(path, handle == Entry.NULL ? "null" : paths.slot(handle));
            return;
        }
        int index = Entry.handleOfCreation(handle);
        Creation creation = entry.creations[index];
        if (creation.form == Creation.CONSTANT) {
            effects.put(path, Paths.fullText(creation.data));
        } else if (reachedAt[index] != null) {
            effects.put(path, "the same object as " + reachedAt[index]);
        } else {
            // Paths through a long chain are abbreviated, or their total length would be quadratic.
            reachedAt[index] = path.length() > MAX_VALUE ? "object " + pending.size() : path;
            pending.add(index);
            boolean value = creation.form == Creation.VALUE;
            effects.put(path, "a new " + (value ? Paths.fullText(creation.data) : creation.type.getName()));
        }
    }
}
