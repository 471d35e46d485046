package byheart.runtime;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertNotSame;
import static org.junit.Assert.assertTrue;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.junit.Test;

public final class ValuesTest {
    /** No two are the same, though many are equal by some measure. */
    private static final Object[] DISTINCT = {
        "", "1", 1, 1L, (short) 1, (byte) 1, '1', true, 1000, 0.0, -0.0, 0f, -0f, Double.NaN, Float.NaN,
        Double.longBitsToDouble(0x7FF8000000000001L), Float.intBitsToFloat(0x7FC00001), BigInteger.ONE,
        BigInteger.TEN.pow(30).negate(), new BigDecimal("1.0"), new BigDecimal("1.00"), Pattern.compile("a"),
        Pattern.compile("a", Pattern.CASE_INSENSITIVE), new BitSet(), BitSet.valueOf(new long[] {0, 5}),
        EnumSet.noneOf(TimeUnit.class), EnumSet.noneOf(RoundingMode.class), EnumSet.of(TimeUnit.DAYS),
    };

    @Test
    public void equalIsNotTheSame() {
        for (Object known : DISTINCT) {
            for (Object other : DISTINCT) {
                assertEquals(known + " and " + other, known == other, Values.same(known, other));
            }
            assertFalse(Values.same(known, null));
            assertFalse(Values.same(known, new Untouchable()));
        }
    }

    @Test
    public void aCopyIsTheSameValueInANewObject() {
        for (Object value : DISTINCT) {
            Object copy = Values.copy(value);
            assertNotSame(value, copy);
            assertTrue(value.toString(), Values.same(value, copy));
            assertEquals(Values.hash(value), Values.hash(copy));
            assertFalse(value.toString(), Values.isCached(copy));
        }
    }

    @Test
    public void copyingABitSetKeepsItsCapacity() {
        BitSet grown = new BitSet();
        grown.set(1000);
        grown.clear(1000);
        int capacity = grown.size();
        Values.copy(grown);
        assertEquals(capacity, grown.size());
    }

    @Test
    public void onlyThePlatformsOwnInstancesAreCached() {
        for (Object shared : new Object[] {127, -128L, (short) 0, (byte) -1, 'a', false, BigInteger.TEN, BigDecimal.ONE}) {
            assertTrue(shared.toString(), Values.isCached(shared));
        }
        for (Object own : new Object[] {100000, 100000L, (short) 999, '\u20ac', 1.0, "a", BigInteger.valueOf(999)}) {
            assertFalse(own.toString(), Values.isCached(own));
        }
    }

    @Test
    public void askingWhetherAStringIsInternedDoesNotInternIt() {
        String built = new StringBuilder("no literal ").append("spells this").toString();
        assertFalse(Values.isInterned(built));
        assertNotSame(built, built.intern());
        assertTrue(Values.isInterned("a literal"));
    }

    @Test
    public void inlineFlagsMakeAPatternLikeNoOther() {
        assertFalse(Values.same(Pattern.compile("a(?i)b"), Pattern.compile("a(?i)b", Pattern.CASE_INSENSITIVE)));
        assertTrue(Values.same(Pattern.compile("(?:a)(?=b)"), Pattern.compile("(?:a)(?=b)")));
    }

    @Test
    public void sizesCoverTheContents() {
        assertTrue(Values.bytes("x".repeat(1000)) >= 2000);
        assertTrue(Values.bytes(new long[1000]) >= 8000);
        assertTrue(Values.bytes(new Object[1000]) >= 4000);
        assertTrue(Values.bytes(new BigDecimal(BigInteger.ONE.shiftLeft(8000))) >= 1000);
        assertTrue(Values.bytes(new BitSet(8000)) >= 1000);
    }
}
