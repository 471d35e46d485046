package app;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import kotlin.collections.CollectionsKt;
import kotlin.text.StringsKt;

/** Suggests tags for a note: its commonest long words. The calls are those that Kotlin code compiles to. */
public final class KotlinApp {
    private static final char[] SEPARATORS = {' ', '\n', ',', '.'};

    public String suggestTags(String note) {
        String text = StringsKt.trimIndent(note).toLowerCase(Locale.ROOT);
        List<?> words = StringsKt.split(text, SEPARATORS, false, 0);
        List<?> longWords = CollectionsKt.filter(words, word -> ((String) word).length() > 3);
        Map<?, ?> groups = CollectionsKt.groupBy(longWords, word -> StringsKt.removeSuffix((String) word, "s"));
        List<?> ranked = CollectionsKt.sortedWith(groups.entrySet(), (a, b) -> count(b) - count(a));
        return CollectionsKt.joinToString(
                CollectionsKt.take(ranked, 5), " ", "", "", -1, "", group -> "#" + ((Map.Entry<?, ?>) group).getKey());
    }

    private static int count(Object group) {
        return ((List<?>) ((Map.Entry<?, ?>) group).getValue()).size();
    }
}
