package byheart.runtime;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.math.RoundingMode;
import java.nio.ByteOrder;
import java.nio.charset.CodingErrorAction;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Stack;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** Operands of the kinds that the runtime looks into. The same dice give an equal one in new objects. */
final class Samples {
    private static final List<Integer> INTS = List.of(0, 1, 2, 3, 0, 1, 2, 0, 1, 4, 0, -1, 1, 8, 10, 16, 49, 97, 105, 304);
    private static final List<Double> REALS = List.of(0.0, 1.0, -0.0, 2.5, 0.25, -3.0, 1234.5, Double.NaN);
    private static final List<String> TEXTS = List.of(
            "a", "1", "", "Iti", "a Iti", "title I", "12", "-1.5", "a,b a", "UTF-8", "%s", "%S %d", "%,d", "%tH", "(?<a>.)", "DAYS",
            "#102030", "RED", "YWJj", "\u0130\ud83d\ude00");

    /** So few that a search often finds one. */
    static final List<Object> KEYS = List.of("a", "b", "c");

    private static final List<Object> CONSTANTS = List.of(
            Locale.US, Locale.forLanguageTag("tr-TR"), StandardCharsets.UTF_8, StandardCharsets.ISO_8859_1,
            MathContext.DECIMAL32, ByteOrder.LITTLE_ENDIAN, CodingErrorAction.REPLACE, Collections.reverseOrder(),
            String.CASE_INSENSITIVE_ORDER, TimeUnit.DAYS, TimeUnit.SECONDS, RoundingMode.UP, String.class, Object.class,
            int.class, Object[].class, TimeUnit.class, Probes.Value.class, Collections.emptyList());

    /** One way to make each class of operand. */
    static final List<Maker> MAKERS = new ArrayList<>();

    static {
        add(dice -> dice.among(TEXTS));
        for (Class<?> type : List.of(
                boolean.class, byte.class, short.class, char.class, int.class, long.class, float.class, double.class)) {
            add(dice -> primitive(type, dice));
            add(dice -> array(type, dice));
        }
        CONSTANTS.forEach(constant -> add(dice -> constant));
        for (int i = 0; i < Probes.all().size(); i++) {
            int index = i;
            add(dice -> Probes.all().get(index));
        }
        Forwarded.all().forEach(function -> add(dice -> function));
        add(dice -> new Forwarded.Bean(dice.below(3)));
        add(dice -> Forwarded.Bean.FIELD);
        add(dice -> Forwarded.Bean.CONSTRUCTOR);
        add(dice -> BigInteger.valueOf(dice.among(INTS)));
        add(dice -> BigDecimal.valueOf(dice.among(INTS), dice.below(2)));
        add(dice -> Pattern.compile(dice.among(List.of("(?<a>.)", "a*", "(.*)"))));
        add(dice -> new StringBuilder(text(dice)));
        add(dice -> new StringBuffer(text(dice)));
        add(dice -> BitSet.valueOf(new long[] {dice.among(List.of(0, 1, 6, 41))}));
        add(dice -> EnumSet.of(dice.among(List.of(TimeUnit.values()))));
        add(dice -> new EnumMap<>(Map.of(dice.among(List.of(TimeUnit.DAYS, TimeUnit.SECONDS)), dice.below(3))));
        add(dice -> elements(dice, false).toArray());
        add(dice -> new CharSequence[] {dice.among(TEXTS), dice.among(List.of("b", new StringBuilder("c"), new Probes.Text()))});
        add(dice -> new TimeUnit[] {dice.among(List.of(TimeUnit.values()))});
        add(dice -> Arrays.asList(elements(dice, false).toArray()));
        add(dice -> Collections.unmodifiableList(elements(dice, false)));
        add(dice -> Collections.singletonList(dice.among(TEXTS)));
        add(dice -> new java.lang.ref.SoftReference<>(dice.among(TEXTS)));
        add(dice -> new AtomicReference<>(dice.among(TEXTS)));
        add(dice -> {
            ThreadLocal<Object> local = new ThreadLocal<>();
            local.set(dice.among(KEYS));
            return local;
        });
        add(dice -> new HashMap<>(Map.of(dice.among(KEYS), dice.below(3))).entrySet().iterator().next());
        add(dice -> new TreeMap<>(Map.of("a", dice.among(List.of("a", new Probes.Value(0))))).values());
        addCollections(false, List.of(ArrayList::new, LinkedList::new, ArrayDeque::new, Vector::new, Stack::new));
        addCollections(true, List.of(HashSet::new, LinkedHashSet::new, TreeSet::new));
        addMaps(List.of(HashMap::new, LinkedHashMap::new, TreeMap::new));
        add(dice -> new ConcurrentHashMap<>(Map.of(dice.among(KEYS), dice.among(KEYS))));
    }

    private Samples() {}

    static Object primitive(Class<?> type, Dice dice) {
        if (type == boolean.class) {
            return dice.below(2) == 0;
        } else if (type == float.class) {
            return dice.among(REALS).floatValue();
        } else if (type == double.class) {
            return dice.among(REALS);
        }
        int number = dice.among(INTS);
        if (type == byte.class) {
            return (byte) number;
        } else if (type == short.class) {
            return (short) number;
        } else if (type == char.class) {
            return (char) number;
        } else if (type == long.class) {
            return (long) number;
        }
        return number;
    }

    /** One of the platform's classes whose state is all in public fields. */
    static Object open(Class<?> type, Dice dice) throws ReflectiveOperationException {
        Object object = type.getConstructor().newInstance();
        for (Field field : type.getFields()) {
            if (!Modifier.isStatic(field.getModifiers())) {
                field.set(object, primitive(field.getType(), dice));
            }
        }
        return object;
    }

    private static Object array(Class<?> type, Dice dice) {
        Object array = Array.newInstance(type, dice.among(List.of(4, 5, 0, 1, 3, 4, 9)));
        for (int i = 0; i < Array.getLength(array); i++) {
            Array.set(array, i, primitive(type, dice));
        }
        return array;
    }

    private static String text(Dice dice) {
        StringBuilder text = new StringBuilder();
        for (int left = dice.below(5); left > 0; left--) {
            text.append("a1 i".charAt(dice.below(4)));
        }
        return text.toString();
    }

    /** Keys are of one class, and hash alike in every copy. */
    static List<Object> elements(Dice dice, boolean keys) {
        int sort = dice.below(keys ? 5 : 8);
        List<Object> elements = new ArrayList<>();
        for (int left = dice.below(5); left > 0; left--) {
            elements.add(switch (sort) {
                case 0, 1, 2 -> dice.among(KEYS);
                case 3 -> dice.among(INTS);
                case 4 -> new Probes.Value(dice.below(3));
                case 5 -> new StringBuilder(text(dice));
                case 6 -> new ArrayList<>(List.of(dice.below(2)));
                default -> dice.among(List.of(new Probes.Plain(), new int[1], "a"));
            });
        }
        return elements;
    }

    private static void addCollections(boolean keys, List<Supplier<Collection<Object>>> empties) {
        empties.forEach(empty -> add(dice -> {
            Collection<Object> collection = empty.get();
            collection.addAll(elements(dice, keys));
            return collection;
        }));
    }

    private static void addMaps(List<Supplier<Map<Object, Object>>> empties) {
        empties.forEach(empty -> add(dice -> {
            Map<Object, Object> map = empty.get();
            for (Object key : elements(dice, true)) {
                map.put(key, dice.among(List.of("a", "b", new Probes.Value(0))));
            }
            return map;
        }));
    }

    private static void add(java.util.function.Function<Dice, Object> make) {
        MAKERS.add(new Maker(make.apply(new Dice(0, Dice.UNALTERED)).getClass(), make));
    }

    record Maker(Class<?> type, java.util.function.Function<Dice, Object> make) {}
}
