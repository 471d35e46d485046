package byheart.runtime;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The statistics file, in the shape that both runtimes write. */
final class Statistics {
    private static final int VERSION = 1;
    private static final int MAX_FAILURES = 16;
    private static final int SKETCH_NODES = 48;
    private static final int SKETCH_EDGES = 4;
    private static final Set<String> FAILURES = new LinkedHashSet<String>();

    private Statistics() {}

    /** A failure of the runtime's own. It is kept from the app, and shown here. */
    static void noteFailure(Throwable failure) {
        synchronized (FAILURES) {
            if (FAILURES.size() < MAX_FAILURES && !(failure instanceof VirtualMachineError)) {
                StackTraceElement[] frames = failure.getStackTrace();
                FAILURES.add(failure + (frames.length > 0 ? " at " + frames[0] : ""));
            }
        }
    }

    static void save() {
        String name = Settings.STATISTICS_FILE;
        if (name == null && Settings.VERIFY && Settings.ON_ANDROID) {
            name = "byheart-stats.json";
        }
        if (name == null) {
            return;
        }
        // On Android the temporary folder is the app's private cache.
        File file = Settings.ON_ANDROID ? new File(System.getProperty("java.io.tmpdir"), name) : new File(name);
        try {
            Files.replace(file, Json.write(new StringBuilder(), document()).append('\n').toString().getBytes("UTF-8"));
        } catch (IOException unwritable) {
            System.err.println("byheart: can't write " + file + ": " + unwritable.getMessage());
        }
    }

    private static Map<String, Object> document() {
        Microcache.settleAll();
        Map<String, Object> functions = new TreeMap<String, Object>();
        for (Function function : Function.all()) {
            if (function.counts.calls > 0) {
                functions.put(function.name(), describe(function));
            }
        }
        List<String> failures;
        synchronized (FAILURES) {
            failures = new ArrayList<String>(FAILURES);
        }
        return Json.object(
                "version", VERSION,
                "cache", Json.object("bytes", Cache.bytes(), "peak_bytes", Cache.peakBytes(), "budget",
                        Settings.BUDGET),
                "failures", failures,
                "mismatches", Verification.mismatches(),
                "functions", functions);
    }

    private static Map<String, Object> describe(Function function) {
        Counts counts = function.counts;
        Map<String, Object> described = Json.object(
                "calls", counts.calls, "hits", counts.hits, "misses", counts.misses, "recordings", counts.recordings,
                "saved_ns", function.profit.savedNs(), "original_ns", function.profit.originalNs,
                "hit_ns", function.profit.hitNs, "recording_ns", counts.recordingNs, "on", function.profit.isOn());
        synchronized (counts) {
            Map<String, Long> missReads = new LinkedHashMap<String, Long>();
            for (Map.Entry<Node, Long> miss : counts.missesByRead.entrySet()) {
                String path = new Paths(function, miss.getKey().path()).of(miss.getKey().step);
                missReads.put(path, miss.getValue() + (missReads.containsKey(path) ? missReads.get(path) : 0));
            }
            described.put("refusals", new LinkedHashMap<String, Long>(counts.refusals));
            described.put("refused_ns", new LinkedHashMap<String, Long>(counts.refusedNs));
            described.put("miss_reads", missReads);
            described.put("prepared", counts.prepared);
            if (Settings.VERIFY) {
                described.put("verified", counts.verified);
                described.put("reads", new ArrayList<String>(counts.reads));
            }
        }
        if (counts.recordings > 0) {
            described.put("trie", sketch(function, function.root, new int[] {SKETCH_NODES}));
        }
        return described;
    }

    /** The top of a trie, for the HTML report. */
    private static Map<String, Object> sketch(Function function, Node node, int[] nodesLeft) {
        Entry entry = node.entry;
        List<Node> children = node.childList();
        if (children.isEmpty()) {
            return entry == null || entry.refusal != null
                    ? Json.object("refused", entry == null ? "evicted" : entry.refusal)
                    : Json.object("result", Paths.result(function, entry), "hits", entry.hits);
        }
        Node first = children.get(0);
        List<Object> edges = new ArrayList<Object>();
        for (Node child : children.subList(0, Math.min(children.size(), SKETCH_EDGES))) {
            if (nodesLeft[0]-- > 0) {
                edges.add(Arrays.<Object>asList(Paths.label(child), sketch(function, child, nodesLeft)));
            }
        }
        String read = new Paths(function, first.path()).of(first.step);
        return Json.object("read", read, "edges", edges, "more", children.size() - edges.size());
    }
}
