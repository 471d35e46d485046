package byheart.runtime;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertTrue;

import org.junit.Test;

/** The clock has no say here: each test gives the costs, and a Profit of its own to a function with no entries. */
public final class ProfitTest {
    private static final long CALL_NS = 50000;

    private final Profit profit = new Profit(Function.create(7));
    private final Walk miss = new Walk();

    public ProfitTest() {
        profit.counts.hits = profit.counts.misses = profit.counts.evictions = 0;
        for (int i = 0; i <= Costs.FIRST_TIMINGS; i++) {
            profit.timed(CALL_NS, false);
        }
        profit.hitNs = profit.missNs = 1000;
        miss.missedAt = new Node(null, Node.BITS, 0, null);
        miss.primitiveCount = 1;
    }

    @Test
    public void aFunctionThatNeverHitIsOffAfterOneWindow() {
        look(0, Admission.WINDOW - 1);
        assertTrue(profit.isOn());
        look(0, 1);
        assertFalse(profit.isOn());
    }

    @Test
    public void aFunctionThatHasPaidOutlastsAPatchOfMissesButNotForEver() {
        look(2000, 0);
        look(0, 3 * Admission.WINDOW);
        assertTrue(profit.isOn());
        look(0, 2048);
        assertFalse(profit.isOn());
    }

    @Test
    public void aLongCallWaitsLongForItsInputsToComeRound() {
        profit.originalNs = 10000000;
        profit.missNs = 40000;
        look(0, 1000);
        assertTrue(profit.isOn());
        look(0, 24);
        assertFalse(profit.isOn());
    }

    @Test
    public void hitsThatAreGivenUpForTimingCountAsHitsAndSaveNothing() {
        long savedBeforeNs = profit.savedNs();
        for (int i = 0; i < 1000; i++) {
            profit.gaveUpHit(inTrie());
            look(0, i % 4 == 0 ? 1 : 0);
        }
        assertTrue(profit.isOn());
        assertEquals(savedBeforeNs, profit.savedNs());
    }

    @Test
    public void timingMissesTakesNoHits() {
        profit.hitsUntilTiming = 1000;
        for (int i = 0; i < 20; i++) {
            profit.timed(100, false);
            assertFalse(profit.wantsTiming());
        }
    }

    @Test
    public void aMethodIsExercisedOnlyIfItsMissesDoNotRunItEnough() {
        profit.counts.hits = 8000;
        profit.counts.misses = 2000;
        assertEquals(1, callsInOneTiming());
        profit.counts.misses = 0;
        assertEquals(1000, callsInOneTiming());
    }

    @Test
    public void anInputThatIsEvictedAgainAndAgainIsRecordedLessOften() {
        int recordings = 0;
        for (int call = 0; call < 400; call++) {
            miss.primitives[0] = call % 4;
            if (profit.admits(miss)) {
                recordings++;
                Entry entry = inTrie();
                profit.recorded(4 * CALL_NS, 3 * CALL_NS, entry, 1);
                assertTrue(entry.missedHits > 0);
                profit.hit(entry, 0);
                profit.counts.evictions++;
            }
        }
        assertTrue("recorded " + recordings + " times", recordings > 4 && recordings < 40);
    }

    private static Entry inTrie() {
        Entry entry = Entries.returning(0);
        entry.answer = Microcache.Answer.NONE;
        return entry;
    }

    private int callsInOneTiming() {
        int calls = 0;
        profit.hitsUntilTiming = 1;
        assertTrue(profit.wantsTiming());
        for (int before = profit.timings; profit.timings == before; calls++) {
            profit.timed(CALL_NS, false);
        }
        return calls;
    }

    private void look(int hits, int misses) {
        for (int i = 0; i < hits; i++) {
            profit.hit(inTrie(), 0);
        }
        for (int i = 0; i < misses; i++) {
            profit.missed(0);
        }
    }
}
