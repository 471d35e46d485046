package byheart.runtime;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** A field, read and written as raw bits or as a reference. There is one FieldSite for each field. */
final class FieldSite {
    private static final FieldSite[] BY_ID = new FieldSite[Records.count(Records.FIELD)];
    private static final ConcurrentHashMap<Field, FieldSite> BY_FIELD = new ConcurrentHashMap<Field, FieldSite>();
    private static final AtomicInteger NEXT_INDEX = new AtomicInteger();

    final Field field;
    final Class<?> owner;
    final char letter;
    final boolean isVolatile;
    final boolean isFinal;
    final boolean ofPlatform;
    final int index = NEXT_INDEX.getAndIncrement();

    /** L, I, J, Z or C if Unsafe can reach the field as that type, which is many times quicker than reflection. */
    private final char direct;

    private final long offset;

    private FieldSite(Field field) {
        this.field = field;
        owner = field.getDeclaringClass();
        letter = Descriptors.letter(field.getType());
        ofPlatform = Descriptors.isPlatform(owner);
        isVolatile = Modifier.isVolatile(field.getModifiers());
        isFinal = Modifier.isFinal(field.getModifiers());
        boolean plain = Internals.UNSAFE != null && !isVolatile && !Modifier.isStatic(field.getModifiers());
        offset = plain ? offsetOf(field) : -1;
        boolean reached = offset >= 0 && (Internals.NARROW_FIELDS || letter != 'Z' && letter != 'C');
        direct = !reached ? 0 : letter == 'F' ? 'I' : letter == 'D' ? 'J' : letter;
        // A modular JDK would not open its own fields, and need not.
        if (direct != 'L' && direct != 'I') {
            field.setAccessible(true);
        }
    }

    static FieldSite of(int id) throws Exception {
        FieldSite site = BY_ID[id];
        if (site == null) {
            String[] columns = Records.columns(Records.FIELD, id);
            try {
                BY_ID[id] = site = find(Descriptors.load(columns[0]), columns[1], columns[2]);
            } catch (NoSuchFieldException hidden) {
                throw new Refusal("uses the field " + columns[1] + ", which reflection can't reach");
            } catch (LinkageError namesMissingClass) {
                throw new Refusal("uses the field " + columns[1] + " of a class that needs a missing one");
            }
        }
        return site;
    }

    static FieldSite of(Field field) {
        FieldSite site = BY_FIELD.get(field);
        if (site == null) {
            BY_FIELD.putIfAbsent(field, new FieldSite(field));
            site = BY_FIELD.get(field);
        }
        return site;
    }

    /** `type` is empty unless the class has several fields of this name, as a minified one may. */
    static FieldSite find(Class<?> owner, String name, String type) throws NoSuchFieldException {
        if (type.length() == 0) {
            return of(Descriptors.isPlatform(owner) ? owner.getField(name) : owner.getDeclaredField(name));
        }
        for (Field field : owner.getDeclaredFields()) {
            if (field.getName().equals(name) && Descriptors.of(field.getType()).equals(type)) {
                return of(field);
            }
        }
        throw new NoSuchFieldException(name);
    }

    /** Here and below, `object` must have the field: a slot's class is checked before its fields are. */
    Object reference(Object object) throws IllegalAccessException {
        return direct == 'L' ? Internals.UNSAFE.getObject(object, offset) : field.get(object);
    }

    long bits(Object object) throws IllegalAccessException {
        if (direct == 'I') {
            return Internals.UNSAFE.getInt(object, offset);
        }
        return direct == 'J' ? Internals.UNSAFE.getLong(object, offset) : narrowOrReflectedBits(object);
    }

    /** Apart, so that `bits` is small enough to be inlined. */
    private long narrowOrReflectedBits(Object object) throws IllegalAccessException {
        if (direct == 'Z') {
            return Internals.UNSAFE.getBoolean(object, offset) ? 1 : 0;
        } else if (direct == 'C') {
            return Internals.UNSAFE.getChar(object, offset);
        }
        switch (letter) {
            case 'I':
                return field.getInt(object);
            case 'Z':
                return field.getBoolean(object) ? 1 : 0;
            case 'F':
                return Float.floatToRawIntBits(field.getFloat(object));
            case 'D':
                return Double.doubleToRawLongBits(field.getDouble(object));
            default:
                return field.getLong(object);
        }
    }

    void set(Object object, long bits, Object reference) throws IllegalAccessException {
        if (direct == 'L') {
            Internals.UNSAFE.putObject(object, offset, reference);
        } else if (direct == 'I') {
            Internals.UNSAFE.putInt(object, offset, (int) bits);
        } else if (direct == 'J') {
            Internals.UNSAFE.putLong(object, offset, bits);
        } else if (direct == 'Z') {
            Internals.UNSAFE.putBoolean(object, offset, bits != 0);
        } else if (direct == 'C') {
            Internals.UNSAFE.putChar(object, offset, (char) bits);
        } else {
            setByReflection(object, bits, reference);
        }
    }

    /** Fills a new object. The commonest cases of `set` stand here again, to spare an interpreter the calls. */
    static void setAll(Object object, Creation from, Object[] slots, Object[] created) throws IllegalAccessException {
        FieldSite[] fields = from.fields;
        for (int i = 0; i < fields.length; i++) {
            FieldSite site = fields[i];
            int handle = from.handles[i];
            if (site.direct == 'L' && handle < Entry.NULL) {
                Internals.UNSAFE.putObject(object, site.offset, created[Entry.NULL - 1 - handle]);
            } else if (site.direct == 'I') {
                Internals.UNSAFE.putInt(object, site.offset, (int) from.bits[i]);
            } else {
                site.set(object, from.bits[i], handle == Entry.NULL ? null : Entry.resolve(handle, slots, created));
            }
        }
    }

    private static long offsetOf(Field field) {
        try {
            return Internals.UNSAFE.objectFieldOffset(field);
        } catch (UnsupportedOperationException ofRecordOrLambda) {
            return -1;
        }
    }

    private void setByReflection(Object object, long bits, Object reference) throws IllegalAccessException {
        switch (letter) {
            case 'L':
                field.set(object, reference);
                break;
            case 'I':
                field.setInt(object, (int) bits);
                break;
            case 'Z':
                field.setBoolean(object, bits != 0);
                break;
            case 'B':
                field.setByte(object, (byte) bits);
                break;
            case 'S':
                field.setShort(object, (short) bits);
                break;
            case 'C':
                field.setChar(object, (char) bits);
                break;
            case 'F':
                field.setFloat(object, Float.intBitsToFloat((int) bits));
                break;
            case 'D':
                field.setDouble(object, Double.longBitsToDouble(bits));
                break;
            default:
                field.setLong(object, bits);
        }
    }
}
