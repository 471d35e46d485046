package byheart.runtime;

import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertNotSame;
import static org.junit.Assert.assertSame;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.NotSerializableException;
import java.lang.reflect.Proxy;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.junit.Test;

public final class CodecTest {
    private static final Object[] VALUES = {
        "", "nul \0, half a pair \ud800", "long".repeat(20000), true, (byte) -128, (short) -1, '\uffff',
        Integer.MIN_VALUE, Long.MIN_VALUE, -0f, -0.0, Float.intBitsToFloat(0x7FC00001),
        Double.longBitsToDouble(0x7FF8000000000001L), BigInteger.TEN.pow(40).negate(), new BigDecimal("-1.500"),
        new BigDecimal("1E+9"), Pattern.compile("a.b", Pattern.DOTALL),
    };
    private static final Object[] ARRAYS = {
        new boolean[] {true, false}, new byte[] {-1}, new short[] {-2}, new char[] {'\uffff'}, new int[0],
        new long[] {Long.MIN_VALUE, Long.MAX_VALUE}, new float[] {-0f}, new double[] {-0.0}, new String[] {"a", null},
        new Object[] {1, "b", new int[][] {{1}, null}},
    };
    private static final Object[] CONSTANTS = {
        null, int.class, String[][].class, CodecTest.class, TimeUnit.DAYS, StandardCharsets.UTF_8, Locale.ROOT,
        Locale.getDefault(), MathContext.DECIMAL64, ByteOrder.BIG_ENDIAN, Collections.emptyList(), "a literal", 7,
        BigInteger.TEN, BigDecimal.ONE,
    };

    private enum Planet {
        EARTH {}
    }

    private enum Unannounced {
        ONLY
    }

    private final Set<String> needed = new HashSet<>();

    @Test
    public void valuesComeBackBitForBit() throws Exception {
        for (Object value : VALUES) {
            assertTrue(value.toString(), Values.same(value, decode(encode(value), false)));
        }
    }

    @Test
    public void arraysComeBackWithTheirClass() throws Exception {
        for (Object array : ARRAYS) {
            Object back = decode(encode(array), false);
            assertSame(array.getClass(), back.getClass());
            assertTrue(array.getClass().getName(), Objects.deepEquals(array, back));
        }
    }

    @Test
    public void constantsComeBackAsTheVeryObject() throws Exception {
        for (Object constant : CONSTANTS) {
            assertSame(constant, decode(encode(constant), true));
        }
        assertNotSame("a literal", decode(encode("a literal"), false));
    }

    @Test
    public void numbersComeBackAndSmallOnesTakeOneByte() throws Exception {
        for (long number : new long[] {0, 63, -64, 64, -65, 1L << 35, Long.MAX_VALUE, Long.MIN_VALUE}) {
            ByteArrayOutputStream buffer = new ByteArrayOutputStream();
            Codec.writeNumber(new DataOutputStream(buffer), number);
            assertEquals(number >= -64 && number < 64, buffer.size() == 1);
            assertArrayEquals(new long[] {number}, Codec.readNumbers(stream(buffer.toByteArray()), 1));
        }
    }

    @Test
    public void anEnumOfTheAppsWaitsForItsInitializer() throws Exception {
        Initializers.begin(Planet.class);
        assertSame(Planet.EARTH, decode(encode(Planet.EARTH), true));
        assertEquals(Set.of(Planet.class.getName()), needed);
    }

    @Test
    public void whatMeansNothingInAnotherProcessIsNotWritten() {
        Object proxy = Proxy.newProxyInstance(getClass().getClassLoader(), new Class<?>[] {Runnable.class}, (p, m, a) -> null);
        Object[] bound = {new Untouchable(), proxy.getClass(), Unannounced.ONLY, new Locale("xx"), Pattern.compile("a(?i)b")};
        for (Object value : bound) {
            assertThrows(NotSerializableException.class, () -> encode(value));
        }
    }

    @Test
    public void theDefaultLocaleIsNotReadOnceItHasChanged() throws Exception {
        Locale before = Locale.getDefault();
        try {
            Locale.setDefault(new Locale("xx"));
            byte[] bytes = encode(Locale.getDefault());
            Locale.setDefault(new Locale("yy"));
            assertThrows(IOException.class, () -> decode(bytes, true));
        } finally {
            Locale.setDefault(before);
        }
    }

    @Test
    public void inputThatIsCutShortIsAnError() throws Exception {
        byte[] whole = encode(new Object[] {ARRAYS, CONSTANTS, Arrays.copyOfRange(VALUES, 3, VALUES.length)});
        for (int length = 0; length < whole.length; length++) {
            byte[] cut = Arrays.copyOf(whole, length);
            assertThrows(IOException.class, () -> decode(cut, false));
        }
    }

    @Test
    public void aFalseLengthAllocatesNothing() throws Exception {
        for (Object empty : new Object[] {"", new long[0]}) {
            for (int length : new int[] {-1, Integer.MAX_VALUE}) {
                byte[] bytes = encode(empty);
                ByteBuffer.wrap(bytes).putInt(bytes.length - 4, length);
                assertThrows(IOException.class, () -> decode(bytes, false));
            }
        }
    }

    @Test
    public void anUnknownTagIsAnError() {
        assertThrows(IOException.class, () -> decode(new byte[] {99}, false));
    }

    private byte[] encode(Object value) throws Exception {
        ByteArrayOutputStream buffer = new ByteArrayOutputStream();
        Codec.write(new DataOutputStream(buffer), value, needed);
        return buffer.toByteArray();
    }

    private static Object decode(byte[] bytes, boolean shared) throws Exception {
        DataInputStream in = stream(bytes);
        Object value = Codec.read(in, shared);
        assertEquals("bytes left over", 0, in.available());
        return value;
    }

    private static DataInputStream stream(byte[] bytes) {
        return new DataInputStream(new ByteArrayInputStream(bytes));
    }
}
