package byheart.runtime;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertNull;
import static org.junit.Assert.assertTrue;

import java.lang.ref.WeakReference;
import org.junit.Before;
import org.junit.Test;

public final class LifecycleTest {
    // The levels of android.content.ComponentCallbacks2.
    private static final int RUNNING_MODERATE = 5;
    private static final int RUNNING_LOW = 10;
    private static final int RUNNING_CRITICAL = 15;
    private static final int UI_HIDDEN = 20;
    private static final int BACKGROUND = 40;
    private static final int MODERATE = 60;
    private static final int COMPLETE = 80;

    private final Function function = Function.create(2);
    private long full;

    @Before
    public void fill() {
        Cache.shrinkTo(0);
        for (int i = 0; i < 100; i++) {
            Entries.add(function, i);
        }
        full = Cache.bytes();
        assertTrue(full > 0);
    }

    @Test
    public void mildPressureHalvesTheCache() {
        for (int level : new int[] {RUNNING_MODERATE, RUNNING_LOW, BACKGROUND}) {
            fill();
            Lifecycle.trim(level);
            assertEquals("level " + level, full / 2, Entries.bytesHeld());
        }
    }

    @Test
    public void severePressureEmptiesIt() {
        for (int level : new int[] {RUNNING_CRITICAL, MODERATE, COMPLETE}) {
            fill();
            Lifecycle.trim(level);
            assertEquals("level " + level, 0, Entries.bytesHeld());
        }
    }

    @Test
    public void hidingTheAppIsNoPressure() {
        Lifecycle.trim(UI_HIDDEN);
        assertEquals(full, Entries.bytesHeld());
    }

    @Test
    public void theCollectorCanTakeWhatWasTrimmed() {
        WeakReference<Entry> entry = new WeakReference<>(Entries.find(function, 7));
        WeakReference<Node> leaf = new WeakReference<>(entry.get().leaf);
        Lifecycle.trim(COMPLETE);
        System.gc();
        assertNull(entry.get());
        assertNull(leaf.get());
    }
}
