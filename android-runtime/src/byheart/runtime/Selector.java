package byheart.runtime;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Locale;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A virtual call in a twin. Where it lands is asked of the receiver's own class, so a class that the
 * rewriter never saw (a proxy, a plugin, a split) is never taken for one that it did.
 */
final class Selector {
    static final Selector TO_STRING = new Selector("toString", "()Ljava/lang/String;", Use.VALUE, true);
    static final Selector COMPARE = new Selector("compare", "(Ljava/lang/Object;Ljava/lang/Object;)I", Use.TWIN, true);
    static final Selector HASH_CODE = new Selector("hashCode", "()I", Use.TWIN, true);
    static final Selector EQUALS = new Selector("equals", "(Ljava/lang/Object;)Z", Use.TWIN, true);
    static final Selector ADD = new Selector("add", "(Ljava/lang/Object;)Z", Use.TWIN, true);
    static final Selector FOR_EACH_REMAINING =
            new Selector("forEachRemaining", "(Ljava/util/function/Consumer;)V", Use.TWIN, true);

    private static final Selector[] BY_ID = new Selector[Records.count(Records.SELECTOR)];

    /** What the call does with its receiver if it lands in the platform. */
    final Use use;

    final String name;

    private final String proto;
    private final String twinProto;

    /** The twin is called through a generated interface, which no default method implements. */
    private final boolean throughInterface;

    private final ConcurrentHashMap<Class<?>, Target> targets = new ConcurrentHashMap<Class<?>, Target>(4, 0.75f, 1);
    private Target recent = new Target(null, null, false);
    private Target earlier = recent;

    private Selector(String name, String proto, Use use, boolean throughInterface) {
        this.name = name;
        this.proto = proto;
        this.use = use;
        this.throughInterface = throughInterface;
        twinProto = proto.replace(")", Descriptors.of(Recorder.class) + ")");
    }

    static Selector of(int id) {
        Selector selector = BY_ID[id];
        if (selector == null) {
            String[] columns = Records.columns(Records.SELECTOR, id);
            Use use = Use.valueOf(columns[2].toUpperCase(Locale.US));
            BY_ID[id] = selector = new Selector(columns[0], columns[1], use, columns[3].length() > 0);
        }
        return selector;
    }

    Target target(Class<?> receiver) {
        Target target = recent;
        if (target.receiver != receiver && (target = earlier).receiver != receiver) {
            target = targets.get(receiver);
            if (target == null) {
                target = resolve(receiver);
                target.idleIfOwn = Library.isIdleOnOwn(use, Shape.ofClass(receiver));
                targets.put(receiver, target);
            }
            earlier = recent;
            recent = target;
        }
        return target;
    }

    private Target resolve(Class<?> receiver) {
        try {
            Class<?> base = Shape.ofClass(receiver).base;
            for (Class<?> owner = receiver; owner != base; owner = owner.getSuperclass()) {
                Method[] declared = Shape.ofClass(owner).declaredMethods();
                if (find(declared, proto) != null) {
                    return new Target(receiver, find(declared, twinProto) == null ? null : owner, false);
                }
            }
            Method inherited = receiver == base ? null : find(receiver.getMethods(), proto);
            if (inherited == null || Descriptors.isPlatform(inherited.getDeclaringClass())) {
                return new Target(receiver, null, true);
            }
            Class<?> owner = inherited.getDeclaringClass();
            boolean twinned = !throughInterface && find(owner.getDeclaredMethods(), twinProto) != null;
            return new Target(receiver, twinned ? owner : null, false);
        } catch (LinkageError namesMissingClass) {
            return new Target(receiver, ownerByName(receiver), false);
        }
    }

    /** Listing a class's methods fails if any of them names a class that this device lacks. */
    private Class<?> ownerByName(Class<?> receiver) {
        try {
            Class<?>[] parameters = Descriptors.loadParameters(proto);
            Class<?>[] twinParameters = Arrays.copyOf(parameters, parameters.length + 1);
            twinParameters[parameters.length] = Recorder.class;
            Method original = receiver.getMethod(name, parameters);
            Method twin = receiver.getMethod(name, twinParameters);
            Class<?> owner = original.getDeclaringClass();
            boolean twinned = owner == twin.getDeclaringClass() && twin.isSynthetic() && !owner.isInterface();
            return twinned && proto.equals(Descriptors.of(original)) ? owner : null;
        } catch (Exception absent) {
            return null;
        } catch (LinkageError unresolvable) {
            return null;
        }
    }

    /** Only one with a body. A twin is synthetic, unlike the copy of one that a proxy declares. */
    private Method find(Method[] methods, String wanted) {
        for (Method method : methods) {
            int excluded = Modifier.STATIC | Modifier.PRIVATE | Modifier.ABSTRACT;
            if (method.getName().equals(name) && (method.getModifiers() & excluded) == 0
                    && Descriptors.of(method).equals(wanted) && (method.isSynthetic() || !wanted.equals(twinProto))) {
                return method;
            }
        }
        return null;
    }

    /** Where the call lands for one class: in a twin, in the platform, or in app code that has no twin. */
    static final class Target {
        final Class<?> receiver;

        /** The class whose twin runs, or null. */
        final Class<?> owner;

        final boolean inPlatform;

        /** Whether the call has nothing to report when the receiver is the recording's own. */
        boolean idleIfOwn;

        Target(Class<?> receiver, Class<?> owner, boolean inPlatform) {
            this.receiver = receiver;
            this.owner = owner;
            this.inPlatform = inPlatform;
        }
    }
}
