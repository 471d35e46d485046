package byheart.runtime;

import static byheart.runtime.Entries.add;
import static byheart.runtime.Entries.find;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertNotNull;
import static org.junit.Assert.assertNull;
import static org.junit.Assert.assertSame;
import static org.junit.Assert.assertTrue;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.Before;
import org.junit.Test;

public final class CacheTest {
    private final Function function = Function.create(0);
    private final Function other = Function.create(1);

    @Before
    public void empty() {
        Cache.shrinkTo(0);
        function.profit.restore(1000000, 0);
    }

    @Test
    public void anEntryIsFoundUnderItsOwnReadsOnly() {
        Entry entry = add(function, 1, 2);
        assertNotNull(entry);
        assertSame(entry, find(function, 1, 2));
        assertNull(find(function, 1));
        assertNull(find(function, 2, 1));
        assertNull(find(other, 1, 2));
    }

    @Test
    public void aCallWithoutReadsHasAnEntry() {
        Entry entry = add(function);
        assertNotNull(entry);
        assertSame(entry, find(function));
    }

    @Test
    public void entriesShareTheReadsThatTheyBeginWith() {
        Entry first = add(function, 1, 2, 3);
        Entry second = add(function, 1, 2, 4);
        assertSame(first.leaf.parent, second.leaf.parent);
        assertEquals(second.ownBytes + second.leaf.bytes(), second.size);
        assertEquals(first.size + second.size, Cache.bytes());
    }

    @Test
    public void aTraceThatContradictsTheTrieIsTurnedDown() {
        Entry entry = add(function, 1, 2);
        long bytes = Cache.bytes();
        assertNull("the same reads", add(function, 1, 2));
        assertNull("fewer reads", add(function, 1));
        assertNull("more reads", add(function, 1, 2, 3));
        List<Node> anotherRead = Entries.reads(1);
        anotherRead.add(new Node(new Step(Step.LENGTH, 0, 0, null), Node.BITS, 2, null));
        assertFalse(Cache.add(function, anotherRead, Entries.returning(0)));
        assertSame(entry, find(function, 1, 2));
        assertEquals(bytes, Cache.bytes());
    }

    @Test
    public void valuesWithOneHashAreToldApart() {
        assertEquals("Aa".hashCode(), "BB".hashCode());
        Entry first = Entries.returning(1);
        Entry second = Entries.returning(2);
        assertTrue(Cache.add(function, text("Aa"), first));
        assertNull(find(function, text("BB")));
        assertTrue(Cache.add(function, text("BB"), second));
        assertSame(first, find(function, text(new String("Aa"))));
        assertSame(second, find(function, text(new String("BB"))));
    }

    @Test
    public void entriesThatDifferInPinsStandSideBySideUpToALimit() {
        List<Entry> kept = new ArrayList<>();
        for (int i = 0; i < 50; i++) {
            Entry entry = Entries.returning(i);
            entry.pins = new Entry.Pin[] {new Entry.Pin(0, "literal " + i, true)};
            entry.hits = i == 1 ? 0 : 100;
            if (Cache.add(function, Entries.reads(1), entry)) {
                kept.add(0, entry);
            }
        }
        assertTrue(kept.size() > 2 && kept.size() < 50);
        Cache.shrinkTo(Cache.bytes() - 1);
        kept.removeIf(entry -> entry.resultBits == 1);
        List<Entry> chain = new ArrayList<>();
        for (Entry entry = find(function, 1); entry != null; entry = entry.next) {
            chain.add(entry);
        }
        assertEquals(kept, chain);
        assertEquals(Entries.bytesHeld(), Cache.bytes());
    }

    @Test
    public void evictionPrunesOnlyWhatNoOtherEntryNeeds() {
        Entry cold = add(function, 1, 2, 3);
        Entry hot = add(function, 1, 5, 6);
        hot.hits = 10;
        Cache.shrinkTo(Cache.bytes() - 1);
        assertTrue(cold.evicted);
        assertNull(find(function, 1, 2, 3));
        assertSame(hot, find(function, 1, 5, 6));
        assertEquals(hot.ownBytes + 3 * hot.leaf.bytes(), Cache.bytes());
    }

    @Test
    public void droppingAFunctionLeavesTheOthers() {
        add(function, 1, 2);
        add(function, 1, 3);
        Entry kept = add(other, 1, 2);
        Cache.dropAll(function);
        assertEquals(List.of(), function.root.childList());
        assertEquals(List.of(), Cache.entries(function));
        assertEquals(List.of(kept), Cache.entries(other));
        assertEquals(kept.size, Cache.bytes());
    }

    @Test
    public void anEntryTooLargeForTheBudgetEvictsNothing() {
        Entry small = add(function, 1);
        Entry large = Entries.returning(0);
        large.ownBytes = Settings.BUDGET;
        assertFalse(Cache.add(function, Entries.reads(2), large));
        assertFalse("its reads count too", Cache.add(other, text("x".repeat((int) Settings.BUDGET)), Entries.returning(0)));
        assertSame(small, find(function, 1));
    }

    @Test
    public void aUsefulEntryOutlivesAFloodOfUselessOnes() {
        Entry useful = add(function, -1);
        useful.hits = 3;
        for (int i = 0; i < 2000; i++) {
            assertNotNull(add(function, i));
        }
        assertSame(useful, find(function, -1));
        assertNull(find(function, 0));
    }

    @Test
    public void aNewEntryIsAsUsefulAsTheRepeatsThatLedToIt() {
        Entry old = add(function, 1);
        old.hits = 2;
        Entry fresh = add(function, 2);
        fresh.missedHits = 5;
        Cache.shrinkTo(Cache.bytes() - 1);
        assertTrue(old.evicted);
        assertSame(fresh, find(function, 2));
    }

    @Test
    public void answersThatShareAPlaceInTheMicrocacheAllStay() {
        List<Entry> entries = new ArrayList<>();
        for (long argument = 0; argument < 200; argument++) {
            Entry entry = Entries.returning(argument);
            assertTrue(Cache.add(function, Entries.reads(argument * argument * argument), entry));
            Microcache.offer(entry);
            entries.add(entry);
        }
        assertTrue(entries.stream().map(entry -> entry.answer.home()).distinct().count() < entries.size());
        for (long argument = 0; argument < 200; argument++) {
            assertEquals(argument, Microcache.find(0, argument * argument * argument, 0, null).takeLong());
        }
        Cache.shrinkTo(0);
        for (long argument = 0; argument < 200; argument++) {
            assertNull(Microcache.find(0, argument * argument * argument, 0, null));
        }
    }

    @Test
    public void bytesAreExactAndWithinTheBudgetWhateverHappens() {
        Random random = new Random(1);
        Map<Entry, long[]> filed = new HashMap<>();
        for (int i = 0; i < 3000; i++) {
            long[] arguments = {random.nextInt(3), random.nextInt(40), random.nextInt(6)};
            Entry entry = Entries.returning(i);
            entry.ownBytes += random.nextInt(500);
            entry.hits = random.nextInt(5);
            if (Cache.add(random.nextBoolean() ? function : other, Entries.reads(arguments), entry)) {
                filed.put(entry, arguments);
            }
            if (random.nextInt(300) == 0) {
                Cache.shrinkTo(random.nextInt((int) Settings.BUDGET));
            } else if (random.nextInt(600) == 0) {
                Cache.dropAll(other);
            }
            assertEquals(Entries.bytesHeld(), Cache.bytes());
        }
        filed.forEach((entry, arguments) -> assertEquals(!entry.evicted, find(entry.function, arguments) == entry));
        assertTrue(Cache.peakBytes() > Settings.BUDGET * 9 / 10 && Cache.peakBytes() <= Settings.BUDGET);
        Cache.shrinkTo(0);
        assertEquals(0, Cache.bytes());
        assertEquals(0, Entries.bytesHeld());
    }

    @Test
    public void aLookupWithoutTheLockNeverFindsAnotherCallsEntry() {
        CompletableFuture<Void> writer = CompletableFuture.runAsync(() -> {
            for (int i = 0; i < 20000; i++) {
                Cache.add(function, Entries.reads(i % 7, i % 500), Entries.returning(i % 7 * 1000 + i % 500));
            }
        });
        int hits = 0;
        for (int i = 0; !writer.isDone() || i < 3500; i++) {
            Entry entry = find(function, i % 7, i % 500);
            if (entry != null) {
                hits++;
                assertEquals(i % 7 * 1000 + i % 500, entry.resultBits);
            }
        }
        writer.join();
        for (Entry entry : Cache.entries(function)) {
            hits++;
            assertSame(entry, find(function, entry.resultBits / 1000, entry.resultBits % 1000));
        }
        assertTrue(hits > 0);
    }

    private static List<Node> text(String argument) {
        return List.of(Node.ofReference(new Step(Step.REFERENCE_ARGUMENT, Step.NO_SLOT, 0, null), argument, new SlotTable()));
    }
}
