package byheart.runtime;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** What reflection says about one class. */
final class Shape {
    private static final ConcurrentHashMap<Class<?>, Shape> BY_CLASS = new ConcurrentHashMap<Class<?>, Shape>();
    private static Shape recent = new Shape(Object.class);
    private static Shape earlier = recent;

    final Class<?> type;
    final Kind kind;
    final boolean platform;
    final boolean selfLocking;

    /** A linked map of the app's that decides what to drop, so that adding to it calls back. */
    final boolean evicts;

    final boolean mayBeOdd;

    /** The nearest superclass that belongs to the platform, or the class itself. */
    final Class<?> base;

    volatile Constructor<?> openTwinConstructor;

    private volatile Set<String> methodNames;
    private volatile Method[] declaredMethods;
    private volatile FieldSite[] fields;
    private volatile Guards.Guard[] guards;

    private Shape(Class<?> type) {
        this.type = type;
        platform = type.isArray() || Descriptors.isPlatform(type);
        Class<?> ancestor = type;
        while (!ancestor.isArray() && !Descriptors.isPlatform(ancestor)) {
            ancestor = ancestor.getSuperclass();
        }
        base = ancestor;
        selfLocking = Kinds.SELF_LOCKING.contains(base.getName());
        if (type.isArray()) {
            kind = Kind.ARRAY;
        } else if (Enum.class.isAssignableFrom(type)) {
            kind = Kind.CONSTANT;
        } else {
            kind = platform ? Kinds.ofPlatformClass(type) : kindOfAppClass();
        }
        evicts = kind == Kind.MAP && !platform && overrides("removeEldestEntry");
        mayBeOdd = OddSlots.mayBeOdd(this);
    }

    static Shape of(Object object) {
        return ofClass(object.getClass());
    }

    static Shape ofClass(Class<?> type) {
        Shape shape = recent;
        if (shape.type != type && (shape = earlier).type != type) {
            shape = BY_CLASS.get(type);
            if (shape == null) {
                BY_CLASS.put(type, shape = new Shape(type));
            }
            earlier = recent;
            recent = shape;
        }
        return shape;
    }

    /** Reflection would copy them all for each question. */
    Method[] declaredMethods() {
        if (declaredMethods == null) {
            declaredMethods = type.getDeclaredMethods();
        }
        return declaredMethods;
    }

    Guards.Guard[] guards() {
        if (guards == null) {
            guards = Guards.of(type);
        }
        return guards;
    }

    /** Whether the app's part of the class has an instance method of this name. */
    boolean overrides(String name) {
        return methodNames().contains(name);
    }

    /** Whether hashCode, equals and compareTo can run without calling the app. */
    boolean comparesByIdentity() {
        return base == Object.class
                && !overrides("hashCode") && !overrides("equals") && !Comparable.class.isAssignableFrom(type);
    }

    /** All instance fields, for a class whose kind is OBJECT, or an ArrayList of the app's. */
    FieldSite[] fields() {
        if (fields == null) {
            List<FieldSite> found = new ArrayList<FieldSite>();
            for (Class<?> owner = type; !Kinds.STATELESS.contains(owner.getName()); owner = owner.getSuperclass()) {
                if (owner == ArrayList.class) {
                    // Its add may be the app's, so a copy is given its elements directly.
                    found.add(Internals.LIST_ELEMENTS.site());
                    found.add(Internals.LIST_SIZE.site());
                    found.add(Internals.LIST_CHANGES.site());
                    break;
                }
                boolean publicOnly = Descriptors.isPlatform(owner);
                for (Field field : owner.getDeclaredFields()) {
                    int modifiers = field.getModifiers();
                    if (!Modifier.isStatic(modifiers) && (!publicOnly || Modifier.isPublic(modifiers))) {
                        found.add(FieldSite.of(field));
                    }
                }
            }
            fields = found.toArray(new FieldSite[0]);
        }
        return fields;
    }

    private Kind kindOfAppClass() {
        if (Kinds.STATELESS.contains(base.getName())) {
            return Kind.OBJECT;
        }
        Kind inherited = Kinds.ofPlatformClass(base);
        if (inherited == Kind.THREAD_LOCAL) {
            return overrides("get") ? Kind.OPAQUE : inherited;
        }
        if (inherited != Kind.SEQUENCE && inherited != Kind.SET && inherited != Kind.MAP) {
            return Kind.OPAQUE;
        }
        // A collection calls its own methods, so a subclass counts as one only if it overrides none of those.
        Set<String> harmless = base == ArrayList.class ? Kinds.ARRAY_LIST_MUTATORS : Collections.<String>emptySet();
        for (Method method : base.getMethods()) {
            if (overrides(method.getName()) && !harmless.contains(method.getName())) {
                return Kind.OPAQUE;
            }
        }
        return inherited;
    }

    private Set<String> methodNames() {
        if (methodNames == null) {
            Set<String> names = new HashSet<String>();
            for (Class<?> owner = type; owner != base; owner = owner.getSuperclass()) {
                for (Method method : owner.getDeclaredMethods()) {
                    if (!Modifier.isStatic(method.getModifiers())) {
                        names.add(method.getName());
                    }
                }
            }
            methodNames = names;
        }
        return methodNames;
    }
}
