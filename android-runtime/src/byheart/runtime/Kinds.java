package byheart.runtime;

import java.io.PrintStream;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** The platform classes that the runtime understands. Names stand in for classes that a device may lack. */
final class Kinds {
    private static final Map<String, Kind> BY_NAME = new HashMap<String, Kind>();

    /** Superclasses that leave all state to the app's own fields. */
    static final Set<String> STATELESS = names(
            "java.lang.Object java.lang.Number java.util.AbstractCollection java.util.AbstractSet"
                    + " java.util.AbstractMap");

    /** These lock each call, so another thread may change one between two calls. */
    static final Set<String> SELF_LOCKING = names("java.util.Vector java.util.Stack java.lang.StringBuffer");

    /** Overriding these is harmless: an ArrayList calls them on itself only when changed through a view. */
    static final Set<String> ARRAY_LIST_MUTATORS = names(
            "add addAll set remove removeAll removeIf removeRange retainAll replaceAll clear clone toString");

    static {
        add(Kind.VALUE, "java.lang.", "String Integer Long Short Byte Character Boolean Float Double");
        add(Kind.VALUE, "java.", "math.BigInteger math.BigDecimal util.regex.Pattern");
        add(Kind.CONSTANT, "java.", "lang.Class util.Locale math.MathContext lang.Character$UnicodeBlock");
        add(Kind.CONSTANT, "java.", "nio.ByteOrder nio.charset.CodingErrorAction");
        add(Kind.CONSTANT, "java.", "lang.String$CaseInsensitiveComparator util.Collections$ReverseComparator");
        add(Kind.CONSTANT, "java.lang.reflect.", "Field Constructor");
        add(Kind.OBJECT, "java.lang.", "Object");
        add(Kind.OBJECT, "android.", "graphics.Point graphics.PointF graphics.Rect graphics.RectF util.Pair");
        add(Kind.BUILDER, "java.lang.", "StringBuilder StringBuffer");
        add(Kind.BITS, "java.util.", "BitSet RegularEnumSet JumboEnumSet MiniEnumSet HugeEnumSet");
        add(Kind.SEQUENCE, "java.util.", "ArrayList LinkedList ArrayDeque Vector Stack");
        add(Kind.SET, "java.util.", "HashSet LinkedHashSet TreeSet");
        add(Kind.MAP, "java.util.", "HashMap LinkedHashMap TreeMap EnumMap");
        add(Kind.CONCURRENT_MAP, "java.util.", "concurrent.ConcurrentHashMap");
        add(Kind.FIXED, "java.util.Collections$", "EmptyList EmptySet EmptyMap");
        add(Kind.FIXED, "java.util.Collections$", "SingletonList SingletonSet SingletonMap");
        add(Kind.FIXED, "java.util.ImmutableCollections$", "List12 ListN");
        add(Kind.WRAPPER, "java.util.Collections$Unmodifiable", "Collection List RandomAccessList Set Map");
        add(Kind.WRAPPER, "java.util.", "Arrays$ArrayList");
        add(Kind.REFERENCE, "java.lang.ref.", "SoftReference WeakReference");
        add(Kind.REFERENCE, "java.util.concurrent.atomic.", "AtomicReference");
        add(Kind.THREAD_LOCAL, "java.lang.", "ThreadLocal ThreadLocal$SuppliedThreadLocal");
    }

    private Kinds() {}

    static Kind ofPlatformClass(Class<?> type) {
        Kind kind = BY_NAME.get(type.getName());
        if (kind != null) {
            return kind;
        }
        boolean constant = Charset.class.isAssignableFrom(type) || PrintStream.class.isAssignableFrom(type);
        return constant ? Kind.CONSTANT : Kind.OPAQUE;
    }

    private static void add(Kind kind, String prefix, String names) {
        for (String name : names(names)) {
            BY_NAME.put(prefix + name, kind);
        }
    }

    private static Set<String> names(String names) {
        return new HashSet<String>(Arrays.asList(names.split(" ")));
    }
}
