package byheart.runtime;

/**
 * A lookup's answer, which tells the rewritten method what to do. Each method that the rewritten code calls
 * comes once for each type, because DEX registers are typed.
 */
public class Call {
    /** Take the result and return it. */
    static final int HIT = -1;

    /** Run the original body. */
    static final int ORIGINAL = 0;

    /** Run the twin if this is a Recorder, or else the method itself; then call finish or fail. */
    static final int WATCHED = 1;

    static final Call UNWATCHED = new Call(ORIGINAL);

    public final int state;

    long bits;
    Object reference;

    Call(int state) {
        this.state = state;
    }

    public final boolean isHit() {
        return state == HIT;
    }

    public final boolean takeBoolean() {
        return resultBits() != 0;
    }

    public final byte takeByte() {
        return (byte) resultBits();
    }

    public final short takeShort() {
        return (short) resultBits();
    }

    public final char takeChar() {
        return (char) resultBits();
    }

    public final int takeInt() {
        return (int) resultBits();
    }

    public final long takeLong() {
        return resultBits();
    }

    public final float takeFloat() {
        return Float.intBitsToFloat((int) resultBits());
    }

    public final double takeDouble() {
        return Double.longBitsToDouble(resultBits());
    }

    public Object takeObject() {
        Object result = reference;
        reference = null;
        return result;
    }

    public final void finish() {
        end(0, null);
    }

    public final void finish(int result) {
        end(result, null);
    }

    public final void finish(long result) {
        end(result, null);
    }

    public final void finish(float result) {
        end(Float.floatToRawIntBits(result), null);
    }

    public final void finish(double result) {
        end(Double.doubleToRawLongBits(result), null);
    }

    public final void finish(Object result) {
        end(0, result);
    }

    /** The call is throwing `thrown`. */
    public final void fail(Throwable thrown) {
        try {
            threw(thrown);
        } catch (Throwable own) {
            Statistics.noteFailure(own);
        }
    }

    long resultBits() {
        return bits;
    }

    void returned(long returnedBits, Object result) throws Exception {}

    void threw(Throwable thrown) {}

    private void end(long returnedBits, Object result) {
        try {
            returned(returnedBits, result);
        } catch (Throwable own) {
            Statistics.noteFailure(own);
        }
    }
}
