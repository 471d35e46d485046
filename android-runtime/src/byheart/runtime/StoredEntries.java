package byheart.runtime;

import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** One function's file: its admission state, and those of its entries that are worth keeping. */
final class StoredEntries {
    /** A call shorter than this is quicker to run again than to read from disk. */
    private static final long WORTH_STORING_NS = 20000;

    /** A call this long is worth waiting for the disk. */
    private static final long WORTH_WAITING_NS = 1000000;

    /** And one this long, decoding its entries on the calling thread. */
    private static final long WORTH_DECODING_NS = 20000000;

    private static final long EAGER_PATIENCE_NS = 10000000000L;

    volatile boolean dirty;

    private final Function function;
    private final CountDownLatch loaded = new CountDownLatch(1);
    private volatile boolean requested;
    private boolean called;

    /** Loaded, but waiting for class initializers. Guarded by this. */
    private volatile List<StoredEntry> waiting = new ArrayList<StoredEntry>();

    private volatile int generationTried = -1;

    StoredEntries(Function function) {
        this.function = function;
    }

    void changed() {
        if (Store.isOn() && !dirty) {
            dirty = true;
            Store.saveLater();
        }
    }

    /** Called on a miss. True if stored entries may have joined the trie since the lookup began. */
    boolean deliver() {
        if (!Store.isOn()) {
            return false;
        }
        boolean first = !called;
        called = true;
        if (loaded.getCount() > 0) {
            return first && await();
        }
        if (waiting.isEmpty() || generationTried == Initializers.generation) {
            return first;
        } else if (Settings.EAGER || function.profit.originalNs >= WORTH_DECODING_NS) {
            return addReady() || first;
        }
        generationTried = Initializers.generation;
        Worker.soon(new Runnable() {
            @Override
            public void run() {
                addReady();
            }
        });
        return first;
    }

    /** Has the worker load the file, unless it was asked already. */
    void request() {
        if (!requested) {
            requested = true;
            Worker.soon(new Runnable() {
                @Override
                public void run() {
                    load();
                }
            });
        }
    }

    void save() throws IOException {
        dirty = false;
        load();
        Profit profit = function.profit;
        List<StoredEntry> kept = new ArrayList<StoredEntry>(profit.isOn() ? waiting : new ArrayList<StoredEntry>());
        boolean worthIt = Settings.EAGER || profit.originalNs >= WORTH_STORING_NS;
        for (Entry entry : worthIt ? Cache.entries(function) : new ArrayList<Entry>()) {
            try {
                if (entry.storable) {
                    kept.add(0, StoredEntry.of(entry));
                }
            } catch (Exception boundToProcess) {
                entry.storable = false;
            }
        }
        ByteArrayOutputStream buffer = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(buffer);
        for (int i = 0; i < kept.size() && out.size() + kept.get(i).bytes.length < Settings.BUDGET / 2; i++) {
            kept.get(i).writeTo(out);
        }
        Store.put(function.id, profit.originalNs, profit.admission.failures, buffer.toByteArray());
    }

    private boolean await() {
        try {
            long patienceNs = Store.originalNs(function.id, Settings.EAGER || !Settings.ON_ANDROID);
            if (patienceNs == 0 || patienceNs < WORTH_WAITING_NS && !Settings.EAGER) {
                return false;
            }
            return loaded.await(Settings.EAGER ? EAGER_PATIENCE_NS : patienceNs, TimeUnit.NANOSECONDS);
        } catch (InterruptedException meantForTheApp) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    void load() {
        requested = true;
        try {
            synchronized (loaded) {
                if (loaded.getCount() > 0) {
                    read(Store.restore(function));
                    addReady();
                    loaded.countDown();
                }
            }
        } finally {
            loaded.countDown();
        }
    }

    private void read(DataInputStream in) {
        List<StoredEntry> entries = new ArrayList<StoredEntry>();
        try {
            while (in != null && in.available() > 0) {
                entries.add(StoredEntry.readFrom(in));
            }
            waiting = entries;
        } catch (IOException corrupt) {
            changed();
        }
    }

    private boolean addReady() {
        List<StoredEntry> ready = new ArrayList<StoredEntry>();
        synchronized (this) {
            generationTried = Initializers.generation;
            List<StoredEntry> unready = new ArrayList<StoredEntry>();
            for (StoredEntry entry : waiting) {
                (entry.isReady() ? ready : unready).add(entry);
            }
            waiting = unready;
        }
        // With no lock held: reading an entry loads classes, which takes locks of its own.
        boolean wasDirty = dirty;
        dirty = true;
        for (StoredEntry entry : ready) {
            try {
                entry.addTo(function);
            } catch (Exception outdated) {
                continue;
            }
        }
        dirty = wasDirty;
        return !ready.isEmpty();
    }
}
