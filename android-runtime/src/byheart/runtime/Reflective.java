package byheart.runtime;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.concurrent.ConcurrentHashMap;

/** The reflection that data binding needs: reading fields, and making and filling new objects. */
final class Reflective {
    /** Copies of our own, since opening the app's Field would show. */
    private static final ConcurrentHashMap<Field, FieldSite> SITES = new ConcurrentHashMap<Field, FieldSite>();

    private Reflective() {}

    /** All that can change about a Field or a Constructor is whether it is accessible. */
    static void requireUnchanged(Trace trace, Object member) throws Exception {
        Slot slot = trace.slotOf(member);
        if (slot == null) {
            throw Refusal.of("uses reflection through a new", member);
        } else if (!slot.innerRead) {
            slot.innerRead = true;
            trace.expose();
            trace.sawReference(new Step(Step.INNER, slot.number, 0, null), Containers.inner(member));
        }
    }

    static void get(Trace trace, Field field, Object object) throws Exception {
        Slot slot = subject(trace, field, object);
        if (slot == null) {
            return;
        }
        FieldSite site = SITES.get(field);
        if (site == null) {
            site = FieldSite.find(field.getDeclaringClass(), field.getName(), Descriptors.of(field.getType()));
            SITES.put(field, site);
        }
        if (site.letter == 'L') {
            trace.library.awaited = site.reference(object);
            trace.readField(slot, site, 0, trace.library.awaited);
        } else if (site.isVolatile) {
            throw new Refusal("uses reflection to read the volatile field " + field.getName());
        } else {
            trace.readField(slot, site, site.bits(object), null);
        }
    }

    static void set(Trace trace, Field field, Object object) {
        if (subject(trace, field, object) != null) {
            throw Refusal.of("uses reflection to change an existing", object);
        }
    }

    /** The twin of a constructor without parameters, as accessible as that is. */
    static Constructor<?> twin(Constructor<?> constructor, Object[] arguments) {
        Shape shape = Shape.ofClass(constructor.getDeclaringClass());
        if (arguments != null && arguments.length > 0 || constructor.getParameterTypes().length > 0
                || shape.platform || shape.kind != Kind.OBJECT || shape.overrides("finalize")) {
            throw new Refusal("uses reflection to create a " + shape.type.getName());
        }
        try {
            Constructor<?> twin = constructor.isAccessible() ? shape.openTwinConstructor : null;
            if (twin == null) {
                twin = shape.type.getDeclaredConstructor(Recorder.class);
                if (constructor.isAccessible()) {
                    twin.setAccessible(true);
                    shape.openTwinConstructor = twin;
                }
            }
            return twin;
        } catch (NoSuchMethodException absent) {
            throw new Refusal("uses reflection to create a " + shape.type.getName() + ", which is not instrumented");
        }
    }

    private static Slot subject(Trace trace, Field field, Object object) {
        Class<?> owner = field.getDeclaringClass();
        if (Modifier.isStatic(field.getModifiers()) || Shape.ofClass(owner).platform || !owner.isInstance(object)) {
            throw new Refusal("uses reflection on the field " + field.getName() + " of " + owner.getName());
        }
        return trace.slotOf(object);
    }
}
