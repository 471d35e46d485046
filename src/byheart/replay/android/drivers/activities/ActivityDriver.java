package org.byheart.replay;

import android.app.Activity;
import android.content.Intent;
import android.view.View;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.robolectric.ParameterizedRobolectricTestRunner;
import org.robolectric.Robolectric;
import org.robolectric.RuntimeEnvironment;
import org.robolectric.Shadows;
import org.robolectric.annotation.Config;
import org.robolectric.annotation.GraphicsMode;
import org.robolectric.shadows.ShadowToast;

/**
 * Launches one activity, drives it, and writes down what it shows. Each is a JUnit test because that is how
 * Robolectric resets the platform in between. The app's static fields, and byheart's cache, carry over.
 */
@RunWith(ParameterizedRobolectricTestRunner.class)
@Config(sdk = 35)
@GraphicsMode(GraphicsMode.Mode.NATIVE)
public final class ActivityDriver {
    private static final Map<String, String> STATICS_SO_FAR = new HashMap<>();
    private static AppFields fields;

    private final Observations observations = new Observations();
    private final String number;
    private final String activityName;
    private Activity activity;

    public ActivityDriver(String number, String activityName) {
        this.number = number;
        this.activityName = activityName;
    }

    /** Each line of the file is a number, which names the activity's tape and results, and its class. */
    @ParameterizedRobolectricTestRunner.Parameters(name = "{0}")
    public static List<Object[]> activities() throws IOException {
        List<String> lines = Files.readAllLines(Path.of(System.getProperty("replay.activities")));
        return lines.stream().map(line -> (Object[]) line.split("\t")).collect(Collectors.toList());
    }

    @Test
    public void drive() throws IOException {
        if (fields == null) {
            fields = new AppFields(Path.of(System.getProperty("replay.fields")));
        }
        Frames.takeOver();
        Jdk.shiftIdentityHashes();
        Tape.start(Path.of(System.getProperty("replay.tapes"), number));
        OtherThreads others = new OtherThreads();
        try {
            Screen last = interact();
            observations.beginStep("the end");
            describeHeap(last);
        } catch (Throwable thrown) {
            observations.addFailure(thrown);
        }
        Tape.finish(observations);
        others.report(observations, 0);
        observations.save(Path.of(System.getProperty("replay.results"), number));
    }

    private Screen interact() throws ClassNotFoundException {
        observations.beginStep("launch");
        Class<? extends Activity> type = Class.forName(activityName).asSubclass(Activity.class);
        Screen screen = step(() -> activity = Robolectric.buildActivity(type).setup().get());
        Monkey monkey = new Monkey(Long.getLong("replay.seed") * 1_000_003 + activityName.hashCode());
        int steps = Integer.getInteger("replay.steps");
        for (int step = 1; step <= steps && screen.topWindow() != null && !activity.isFinishing(); step++) {
            Monkey.Action action = monkey.choose(screen.topWindow());
            observations.beginStep("step " + step + " (" + action.description + ")");
            screen = step(action.perform);
        }
        return screen;
    }

    private Screen step(Runnable action) {
        long start = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
        action.run();
        Frames.settle();
        Screen screen = new Screen();
        observations.add("time", "nanoseconds", ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - start);
        screen.describe(observations);
        Intent started = Shadows.shadowOf(RuntimeEnvironment.getApplication()).getNextStartedActivity();
        if (started != null) {
            observations.add("output", "the activity started", Observations.quoted(started.toUri(0)));
        }
        if (ShadowToast.getTextOfLatestToast() != null) {
            observations.add("output", "the latest toast", Observations.quoted(ShadowToast.getTextOfLatestToast()));
        }
        return screen;
    }

    private void describeHeap(Screen screen) throws ReflectiveOperationException {
        HeapGraph heap = new HeapGraph(fields);
        heap.addRoot("activity", activity);
        heap.addRoot("application", activity.getApplication());
        for (Map.Entry<String, View> view : screen.views().entrySet()) {
            if (fields.isApp(view.getValue().getClass())) {
                heap.addRoot(view.getKey(), view.getValue());
            }
        }
        Set<String> own = Set.copyOf(heap.values().keySet());
        heap.addStatics();
        // Statics count where they change, so that an activity which varies does not spoil all those after it.
        heap.values().forEach((path, value) -> {
            if (own.contains(path) || !value.equals(STATICS_SO_FAR.put(path, value))) {
                observations.add("heap", path, value);
            }
        });
    }
}
