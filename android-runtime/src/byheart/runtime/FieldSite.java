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
    final char letter;
    final boolean isVolatile;
    final boolean ofPlatform;
    final int index = NEXT_INDEX.getAndIncrement();

    private FieldSite(Field field) {
        field.setAccessible(true);
        this.field = field;
        letter = Descriptors.letter(field.getType());
        ofPlatform = Descriptors.isPlatform(field.getDeclaringClass());
        isVolatile = Modifier.isVolatile(field.getModifiers());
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

    long bits(Object owner) throws IllegalAccessException {
        switch (letter) {
            case 'I':
                return field.getInt(owner);
            case 'Z':
                return field.getBoolean(owner) ? 1 : 0;
            case 'F':
                return Float.floatToRawIntBits(field.getFloat(owner));
            case 'D':
                return Double.doubleToRawLongBits(field.getDouble(owner));
            default:
                return field.getLong(owner);
        }
    }

    void set(Object owner, long bits, Object reference) throws IllegalAccessException {
        switch (letter) {
            case 'L':
                field.set(owner, reference);
                break;
            case 'I':
                field.setInt(owner, (int) bits);
                break;
            case 'Z':
                field.setBoolean(owner, bits != 0);
                break;
            case 'B':
                field.setByte(owner, (byte) bits);
                break;
            case 'S':
                field.setShort(owner, (short) bits);
                break;
            case 'C':
                field.setChar(owner, (char) bits);
                break;
            case 'F':
                field.setFloat(owner, Float.intBitsToFloat((int) bits));
                break;
            case 'D':
                field.setDouble(owner, Double.longBitsToDouble(bits));
                break;
            default:
                field.setLong(owner, bits);
        }
    }
}
