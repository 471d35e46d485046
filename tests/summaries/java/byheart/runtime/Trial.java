package byheart.runtime;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Enumeration;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TimeZone;

/**
 * One call of a summarized method, recorded by the real runtime, and then made again with one thing changed.
 * Whenever the runtime would hit, the real call must do what the recorded one did.
 */
final class Trial {
    private static final Function FUNCTION = Function.create(0);
    private static final Picture WHOLE = new Picture(Map.of());
    private static final int MAX_ALTERATIONS = 10;
    private static final int NO_OPERAND = -1;

    private static final List<Setting> SETTINGS = List.of(
            new Setting("the same call gives another result", "en-US", "en-US", "UTC"),
            new Setting("depends on the default locale", "tr-TR", "en-US", "UTC"),
            new Setting("depends on the format locale", "en-US", "tr-TR-u-nu-arab", "UTC"),
            new Setting("depends on the time zone", "en-US", "en-US", "GMT+05:45"));

    /** Whether the call was recorded, and returned. */
    boolean returned;

    private final Summarized call;
    private final Operands maker;
    private final long seed;
    private final int[] rolls;

    /** The operands that existed before the recording, and so have slots. */
    private final BitSet existing = new BitSet();

    private List<String> before;
    private Object result;
    private String outcome;

    Trial(Summarized call, Operands maker, long seed) {
        this.call = call;
        this.maker = maker;
        this.seed = seed;
        rolls = new int[call.types.length];
        Dice dice = new Dice(~seed, Dice.UNALTERED);
        for (int i = 0; i < rolls.length; i++) {
            existing.set(i, dice.below(3) > 0);
        }
    }

    static Recorder recorder(Walk arguments) {
        return new Recorder(FUNCTION, arguments, null);
    }

    /** Throws a Fault if the summary is wrong. */
    void run() throws Exception {
        SETTINGS.get(0).apply();
        Object[] operands = operands(NO_OPERAND, 0);
        if (operands == null) {
            return;
        }
        int[] choices = rolls.clone();
        if (!record(operands)) {
            return;
        }
        for (Setting setting : SETTINGS) {
            vary(setting.fault(), setting, NO_OPERAND, 0);
        }
        for (int i = 0; i < operands.length; i++) {
            boolean mutable = hasSlot(i, operands[i]) && Node.tagOf(operands[i]) == Node.CLASS;
            for (int roll = Math.max(choices[i] - MAX_ALTERATIONS, 0); mutable && roll < choices[i]; roll++) {
                vary("depends on more of operand " + i + " than it says", SETTINGS.get(0), i, roll);
            }
        }
    }

    private boolean record(Object[] operands) throws Exception {
        Cache.dropAll(FUNCTION);
        Recorder recorder = recorder(arguments(operands));
        Trace trace = recorder.top;
        if (!call.report(recorder, operands)) {
            return false;
        }
        before = pictures(operands);
        Probes.called = null;
        result = call.call(operands);
        require(Probes.called == null, "calls back " + Probes.called);
        if (result instanceof Summarized.Thrown thrown) {
            recorder.caught(thrown.exception(), recorder.mark());
        } else {
            returned = true;
            require(!call.flags.contains("returns-this") || result == operands[0], "does not return its receiver");
        }
        List<String> after = pictures(operands);
        for (int i = 0; i < operands.length; i++) {
            // Any word lets the library do as it likes with an opaque object, which must be the call's own.
            boolean free = operands[i] == null || isOpaque(operands[i]) && call.names(i);
            require(free || call.mayChange(i) || before.get(i).equals(after.get(i)), "changes operand " + i);
        }
        if (recorder.top == null) {
            return false;
        }
        outcome = outcome(result, operands, trace.objects);
        recorder.finish();
        return Cache.entries(FUNCTION).stream().anyMatch(entry -> entry.refusal == null);
    }

    private void vary(String fault, Setting setting, int operand, int roll) throws Exception {
        SETTINGS.get(0).apply();
        Object[] real = operands(operand, roll);
        if (real == null || operand != NO_OPERAND && !isReplaceable(real, operand)) {
            return;
        }
        Walk walk = arguments(real);
        setting.apply();
        if (lookUp(walk) == null) {
            return;
        }
        List<String> altered = pictures(real);
        Object again = call.call(real);
        String detail = operand == NO_OPERAND ? "" : ", then " + altered;
        String seen = outcome(again, real, walk.slots);
        require(seen.equals(outcome), fault + ": " + outcome + " became " + seen + detail);
        // A trace knows an object by its class, which is enough for the one instance of a class without fields.
        boolean shared = again == result && again != null && Node.tagOf(again) == Node.CLASS
                && (again.getClass().isArray() || !Picture.fields(again.getClass()).isEmpty());
        require(!shared || isAmong(again, real), "returns a shared object that the runtime takes for a new one: " + outcome);

        SETTINGS.get(0).apply();
        Object[] replayed = operands(operand, roll);
        walk = arguments(replayed);
        setting.apply();
        Entry entry = lookUp(walk);
        if (entry != null) {
            entry.applyWrites(walk.slots.objects, entry.create(walk.slots.objects));
            for (int i = 0; i < real.length; i++) {
                String wanted = WHOLE.of(real[i]);
                String found = hasSlot(i, real[i]) ? WHOLE.of(replayed[i]) : wanted;
                require(found.equals(wanted), "a hit leaves operand " + i + " as " + found + ", not " + wanted + detail);
            }
        }
    }

    private static Entry lookUp(Walk walk) throws Exception {
        try {
            return walk.walk(FUNCTION.root, null);
        } catch (ClassCastException | NullPointerException | Refusal cannotBeAsked) {
            return null;
        }
    }

    /** An operand without a slot is the call's own, and would not have come out differently. */
    private boolean isReplaceable(Object[] operands, int index) {
        return operands[index] == null || hasSlot(index, operands[index]);
    }

    /** What the recorded code goes on with: the result, and the operands that are its own. */
    private String outcome(Object value, Object[] operands, SlotTable slots) throws Exception {
        Map<Object, String> names = new IdentityHashMap<>();
        for (int slot = 0; slot < slots.size; slot++) {
            names.put(slots.objects[slot], "slot " + slot);
        }
        String direct = names.get(value);
        // A view goes on reading what it was made from. Only an Object or a cause can be merely held.
        for (int i = 0; i < operands.length; i++) {
            if (call.types[i] != Object.class && call.types[i] != Throwable.class && value != null && isView(value)) {
                names.remove(operands[i]);
            }
        }
        Picture picture = new Picture(names);
        boolean named = direct != null && Node.tagOf(value) == Node.CLASS;
        StringBuilder text = new StringBuilder(named ? direct : picture.of(drained(value, operands)));
        for (int i = 0; i < operands.length; i++) {
            if (operands[i] != null && !hasSlot(i, operands[i]) && Node.tagOf(operands[i]) == Node.CLASS) {
                text.append(", operand ").append(i).append(' ').append(picture.of(operands[i]));
            }
        }
        return text.toString();
    }

    /** The fields of a new iterator show how its collection is laid out, which no caller can see. */
    private Object drained(Object value, Object[] operands) {
        Object source = value instanceof Enumeration<?> enumeration ? enumeration.asIterator() : value;
        if (source instanceof Iterator<?> iterator && call.returns.isInterface() && !isAmong(value, operands)) {
            List<Object> elements = new ArrayList<>();
            iterator.forEachRemaining(elements::add);
            return elements;
        }
        return value;
    }

    private static boolean isAmong(Object value, Object[] operands) {
        return Arrays.stream(operands).anyMatch(operand -> operand == value);
    }

    /** Null if the dice lead to none. */
    private Object[] operands(int operand, int roll) throws ReflectiveOperationException {
        Object[] operands = new Object[call.types.length];
        for (int i = call.types[0] == null ? 1 : 0; i < operands.length; i++) {
            Dice dice = new Dice(seed * 31 + i, i == operand ? roll : Dice.UNALTERED);
            operands[i] = maker.make(call.types[i], dice, i > 0);
            rolls[i] = dice.rolls;
            if (operands[i] == Operands.NONE) {
                return null;
            }
        }
        // A call on an object of the app's lands in the app, unless its class overrides nothing.
        boolean inApp = operands[0] != null && !Shape.of(operands[0]).platform && !(operands[0] instanceof Probes.Plain);
        return inApp ? null : operands;
    }

    private Walk arguments(Object[] operands) {
        Walk walk = new Walk();
        for (int i = 0; i < operands.length; i++) {
            walk.references[walk.referenceCount++] = hasSlot(i, operands[i]) ? operands[i] : null;
        }
        return walk;
    }

    /** With a slot, an opaque operand that the summary names would only be refused. */
    private boolean hasSlot(int index, Object operand) {
        return existing.get(index) && operand != null && !call.types[index].isPrimitive()
                && !(isOpaque(operand) && call.names(index));
    }

    private static boolean isOpaque(Object object) {
        return Shape.of(object).kind == Kind.OPAQUE;
    }

    private static boolean isView(Object object) {
        return isOpaque(object) || Shape.of(object).kind == Kind.WRAPPER;
    }

    private static List<String> pictures(Object[] operands) throws Exception {
        List<String> pictures = new ArrayList<>();
        for (Object operand : operands) {
            pictures.add(WHOLE.of(operand));
        }
        return pictures;
    }

    private void require(boolean holds, String fault) throws Fault {
        if (!holds) {
            throw new Fault(fault + "; operands " + before + ", of which " + existing + " existed");
        }
    }

    static final class Fault extends Exception {
        private static final long serialVersionUID = 1;

        Fault(String message) {
            super(message);
        }
    }

    private record Setting(String fault, Locale general, Locale format, TimeZone zone) {
        Setting(String fault, String general, String format, String zone) {
            this(fault, locale(general), locale(format), TimeZone.getTimeZone(zone));
        }

        private static Locale locale(String tag) {
            return Locale.forLanguageTag(tag);
        }

        void apply() {
            Locale.setDefault(general);
            Locale.setDefault(Locale.Category.FORMAT, format);
            TimeZone.setDefault(zone);
        }
    }
}
