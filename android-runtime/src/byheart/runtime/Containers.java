package byheart.runtime;

import java.lang.ref.Reference;
import java.lang.reflect.AccessibleObject;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.Stack;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.atomic.AtomicReference;

/** Looks into the platform's containers, changes them and builds new ones, without calling the app. */
@SuppressWarnings({"unchecked", "rawtypes"})
final class Containers {
    /** Past this many elements, copying them all at once is the quicker. */
    private static final int FEW = 4;

    private Containers() {}

    /** Refuses an existing container that a look would change, or that would call a comparator. */
    static void requireInert(Object container) throws Exception {
        if (isAccessOrdered(container)) {
            throw new Refusal("scans or changes an access-ordered map");
        } else if (container instanceof SortedMap && ((SortedMap) container).comparator() != null
                || container instanceof SortedSet && ((SortedSet) container).comparator() != null) {
            throw new Refusal("uses a sorted collection that has a comparator");
        }
    }

    static boolean isAccessOrdered(Object container) throws Exception {
        return container instanceof LinkedHashMap && (Boolean) Internals.ACCESS_ORDER.get(container);
    }

    /**
     * Asks an access-ordered map, as the call would next. If the lookup then misses, the call asks for the same
     * keys in the same order, and the map ends as if it had been asked once.
     */
    static Object touch(Object map, Object key) {
        return ((LinkedHashMap) map).get(key);
    }

    /** The elements in iteration order; for a map, each key and then its value. */
    static Object[] elements(Object container) {
        if (container instanceof Collection) {
            return ((Collection) container).toArray();
        }
        Map<?, ?> map = (Map) container;
        Object[] elements = new Object[2 * map.size()];
        int at = 0;
        for (Map.Entry<?, ?> entry : map.entrySet()) {
            elements[at++] = entry.getKey();
            elements[at++] = entry.getValue();
        }
        return elements;
    }

    /** The contents of a BUILDER or BITS container as one value. */
    static Object state(Object container) {
        return container instanceof CharSequence ? container.toString() : Values.copy(container);
    }

    static int size(Object container) {
        if (container instanceof Collection) {
            return ((Collection) container).size();
        }
        return container instanceof Map ? ((Map) container).size() : ((CharSequence) container).length();
    }

    static Object get(Object map, Object key) throws Exception {
        requireInert(map);
        return ((Map) map).get(key);
    }

    static boolean has(Object container, Object key) throws Exception {
        if (!(container instanceof HashMap)) {
            requireInert(container);
        }
        return container instanceof Map ? ((Map) container).containsKey(key) : ((Set) container).contains(key);
    }

    /** What a wrapper, reference or thread local holds; for a Field or Constructor, whether it is accessible. */
    static Object inner(Object holder) throws Exception {
        if (holder instanceof Reference) {
            return ((Reference) holder).get();
        } else if (holder instanceof ThreadLocal) {
            requireValue((ThreadLocal) holder);
            return ((ThreadLocal) holder).get();
        } else if (holder instanceof AtomicReference) {
            return ((AtomicReference) holder).get();
        } else if (holder instanceof AccessibleObject) {
            return ((AccessibleObject) holder).isAccessible();
        } else if (holder instanceof Map) {
            return Internals.WRAPPED_MAP.get(holder);
        }
        return (isArrayView(holder.getClass()) ? Internals.WRAPPED_ARRAY : Internals.WRAPPED_COLLECTION).get(holder);
    }

    static Object wrap(Class<?> type, Object inner) {
        if (isArrayView(type)) {
            return Arrays.asList((Object[]) inner);
        } else if (Map.class.isAssignableFrom(type)) {
            return Collections.unmodifiableMap((Map) inner);
        } else if (List.class.isAssignableFrom(type)) {
            return Collections.unmodifiableList((List) inner);
        } else if (Set.class.isAssignableFrom(type)) {
            return Collections.unmodifiableSet((Set) inner);
        }
        return Collections.unmodifiableCollection((Collection) inner);
    }

    static Object singleton(Class<?> type, Object[] elements) {
        if (Map.class.isAssignableFrom(type)) {
            return Collections.singletonMap(elements[0], elements[1]);
        }
        boolean list = List.class.isAssignableFrom(type);
        return list ? Collections.singletonList(elements[0]) : Collections.singleton(elements[0]);
    }

    /** What must be kept for a rebuilt container to go on behaving alike. -1 is a hash table not yet made. */
    static int capacity(Object container) throws Exception {
        Class<?> type = container.getClass();
        if (type == HashMap.class || type == HashSet.class) {
            Object map = type == HashSet.class ? Internals.SET_MAP.get(container) : container;
            Object[] table = (Object[]) Internals.HASH_TABLE.get(map);
            return table == null ? -1 : table.length;
        } else if (type == StringBuilder.class) {
            return ((StringBuilder) container).capacity();
        }
        return type == StringBuffer.class ? ((StringBuffer) container).capacity() : size(container);
    }

    /** An EnumMap knows its key type, which only a copy can pass on. */
    static Object prototype(Object container) {
        if (!(container instanceof EnumMap)) {
            return null;
        }
        EnumMap empty = ((EnumMap) container).clone();
        empty.clear();
        return empty;
    }

    static Object create(Class<?> type, int capacity, Object prototype) {
        if (type == ArrayList.class) {
            return new ArrayList(capacity);
        } else if (type == StringBuilder.class) {
            return new StringBuilder(capacity);
        } else if (type == HashMap.class) {
            return capacity < 0 ? new HashMap() : new HashMap(capacity);
        } else if (type == HashSet.class) {
            return capacity < 0 ? new HashSet() : new HashSet(capacity);
        } else if (type == LinkedHashMap.class) {
            return new LinkedHashMap();
        } else if (type == LinkedHashSet.class) {
            return new LinkedHashSet();
        } else if (type == LinkedList.class) {
            return new LinkedList();
        } else if (type == ArrayDeque.class) {
            return new ArrayDeque();
        } else if (type == TreeMap.class) {
            return new TreeMap();
        } else if (type == TreeSet.class) {
            return new TreeSet();
        } else if (type == StringBuffer.class) {
            return new StringBuffer(capacity);
        } else if (type == Stack.class) {
            return new Stack();
        } else if (type == Vector.class) {
            return new Vector();
        }
        return ((EnumMap) prototype).clone();
    }

    static void append(Object container, Object[] elements) {
        if (container instanceof ArrayList && elements.length > FEW) {
            ((ArrayList) container).addAll(Arrays.asList(elements));
        } else if (container instanceof Map) {
            for (int i = 0; i < elements.length; i += 2) {
                ((Map) container).put(elements[i], elements[i + 1]);
            }
        } else {
            for (Object element : elements) {
                ((Collection) container).add(element);
            }
        }
    }

    static void appendText(Object builder, String text) {
        if (builder instanceof StringBuilder) {
            ((StringBuilder) builder).append(text);
        } else {
            ((StringBuffer) builder).append(text);
        }
    }

    static void clear(Object container) {
        if (container instanceof StringBuilder) {
            ((StringBuilder) container).setLength(0);
        } else if (container instanceof StringBuffer) {
            ((StringBuffer) container).setLength(0);
        } else {
            ((Collection) container).clear();
        }
    }

    static void setItems(Object list, Object[] elements) {
        for (int i = 0; i < elements.length; i++) {
            ((List) list).set(i, elements[i]);
        }
    }

    static void remove(Object container, Object key) {
        if (container instanceof Map) {
            ((Map) container).remove(key);
        } else {
            ((Set) container).remove(key);
        }
    }

    static boolean identical(Object[] a, Object[] b) {
        int i = 0;
        while (a.length == b.length && i < a.length && a[i] == b[i]) {
            i++;
        }
        return a.length == b.length && i == a.length;
    }

    /** Asking for a value that is not there would run the app's initialValue, ahead of the call. */
    private static void requireValue(ThreadLocal local) throws Exception {
        if (local.getClass() == ThreadLocal.class) {
            return;
        }
        Object map = Internals.THREAD_LOCALS.get(Thread.currentThread());
        for (Object entry : map == null ? new Object[0] : (Object[]) Internals.LOCALS_TABLE.get(map)) {
            if (entry != null && ((Reference) entry).get() == local) {
                return;
            }
        }
        throw Refusal.once("runs a thread local's initialValue");
    }

    private static boolean isArrayView(Class<?> type) {
        return type.getName().equals("java.util.Arrays$ArrayList");
    }
}
