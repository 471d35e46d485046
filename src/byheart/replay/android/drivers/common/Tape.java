package org.byheart.replay;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayDeque;
import java.util.Calendar;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The results of nondeterministic calls, recorded in one run and given back in the others. The app's calls are
 * pointed here after the rewrite, so byheart never sees this class. The thread that drives the app has tracks of
 * its own, so that other threads cannot shift its values. A track that runs out gives live values.
 */
public final class Tape {
    private static final Map<String, ArrayDeque<Long>> TRACKS = new TreeMap<>();
    private static final Map<String, Integer> DRIVER_CALLS = new TreeMap<>();
    private static final Random SEEDS = new Random();
    private static Thread driver;
    private static Path recordTo;

    private Tape() {}

    /** Replays the file if it exists, and otherwise records it. */
    static synchronized void start(Path file) throws IOException {
        TRACKS.clear();
        DRIVER_CALLS.clear();
        driver = Thread.currentThread();
        recordTo = Files.exists(file) ? null : file;
        if (recordTo != null) {
            return;
        }
        try (DataInputStream in = new DataInputStream(new BufferedInputStream(Files.newInputStream(file)))) {
            for (int tracks = in.readInt(); tracks > 0; tracks--) {
                ArrayDeque<Long> track = track(in.readUTF());
                for (int values = in.readInt(); values > 0; values--) {
                    track.add(in.readLong());
                }
            }
        }
    }

    /** Saves a recording, and reports how often each source was asked: a hit must never skip such a call. */
    static synchronized void finish(Observations observations) throws IOException {
        DRIVER_CALLS.forEach((source, calls) -> observations.add("nondeterministic calls", source, calls));
        if (recordTo == null) {
            return;
        }
        try (DataOutputStream out = new DataOutputStream(new BufferedOutputStream(Files.newOutputStream(recordTo)))) {
            out.writeInt(TRACKS.size());
            for (Map.Entry<String, ArrayDeque<Long>> track : TRACKS.entrySet()) {
                out.writeUTF(track.getKey());
                out.writeInt(track.getValue().size());
                for (long value : track.getValue()) {
                    out.writeLong(value);
                }
            }
        }
    }

    private static ArrayDeque<Long> track(String name) {
        return TRACKS.computeIfAbsent(name, unused -> new ArrayDeque<>());
    }

    public static synchronized long pass(long live, String source) {
        boolean onDriver = Thread.currentThread() == driver;
        if (onDriver) {
            DRIVER_CALLS.merge(source, 1, Integer::sum);
        }
        ArrayDeque<Long> track = track(onDriver ? source : source + " in the background");
        if (recordTo != null) {
            track.add(live);
            return live;
        }
        return track.isEmpty() ? live : track.remove();
    }

    public static int pass(int live, String source) {
        return (int) pass((long) live, source);
    }

    public static double pass(double live, String source) {
        return Double.longBitsToDouble(pass(Double.doubleToRawLongBits(live), source));
    }

    public static long now() {
        return pass(System.currentTimeMillis(), "the date");
    }

    public static void setToNow(Calendar calendar) {
        calendar.setTimeInMillis(now());
    }

    public static Clock clock() {
        return clock(ZoneId.systemDefault());
    }

    public static Clock clock(ZoneId zone) {
        return Clock.fixed(Instant.ofEpochMilli(now()), zone);
    }

    public static long seed() {
        return pass(SEEDS.nextLong(), "a random seed");
    }

    public static Random random() {
        return new Random(seed());
    }

    public static UUID randomUuid() {
        UUID live = UUID.randomUUID();
        return new UUID(pass(live.getMostSignificantBits(), "a UUID"), pass(live.getLeastSignificantBits(), "a UUID"));
    }

    /** The class is final and refuses a seed, so its state is set where it lives, in the thread. */
    public static ThreadLocalRandom threadLocalRandom() throws ReflectiveOperationException {
        ThreadLocalRandom random = ThreadLocalRandom.current();
        Jdk.field(Thread.class, "threadLocalRandomSeed").setLong(Thread.currentThread(), seed());
        return random;
    }

    /** Stands in for SecureRandom, all of whose values come from {@code nextBytes}. */
    public static final class Secure extends SecureRandom {
        private static final long serialVersionUID = 1;

        @Override
        public void nextBytes(byte[] bytes) {
            random().nextBytes(bytes);
        }
    }
}
