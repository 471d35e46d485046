package byheart.runtime;

import static byheart.runtime.Vectors.number;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.After;
import org.junit.Before;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

/** The queries. An app's routes are found when it is rewritten, so test_policies.py runs those. */
@RunWith(Parameterized.class)
public final class LookaheadTest {
    private final Function function = Function.create(0);
    private final JsonObject vector;

    /** The entries' real sizes, which the cache must get back for its accounts. */
    private final Map<Entry, Long> bytes = new IdentityHashMap<>();

    public LookaheadTest(String name, JsonObject vector) {
        this.vector = vector;
    }

    @Parameterized.Parameters(name = "{0}")
    public static List<Object[]> vectors() throws IOException {
        return Vectors.of("lookahead.json");
    }

    @Before
    @After
    public void empty() {
        bytes.forEach((entry, size) -> entry.size = size);
        Cache.shrinkTo(0);
        function.profit.restore(1000000, 0);
    }

    @Test
    public void followsTheSharedVectors() throws ReflectiveOperationException {
        Map<Entry, JsonElement> ids = new IdentityHashMap<>();
        for (JsonObject row : Vectors.objects(vector, "entries")) {
            Entry entry = Entries.returning(0);
            assertTrue(Cache.add(function, reads(row), entry));
            bytes.put(entry, entry.size);
            entry.hits = number(row, "hits");
            entry.size = number(row, "size");
            entry.usedAtNs = Cache.now() - number(row, "idle_s") * 1000000000L;
            ids.put(entry, row.get("id"));
        }
        JsonObject state = vector.getAsJsonObject("state");
        App.theme = number(state, "theme");
        App.page = number(state, "page");
        App.config.rate = number(state, "config.rate");
        JsonArray offered = new JsonArray();
        for (Entry match : Lookahead.best(function, written())) {
            offered.add(ids.get(match));
        }
        assertEquals(vector.get("matches"), offered);
    }

    private Set<String> written() {
        if (vector.get("written").isJsonNull()) {
            return null;
        }
        Set<String> names = new HashSet<>();
        for (JsonElement name : vector.getAsJsonArray("written")) {
            names.add(name.getAsString());
        }
        return names;
    }

    private static List<Node> reads(JsonObject row) throws NoSuchFieldException {
        List<Node> reads = new ArrayList<>();
        for (JsonElement read : row.getAsJsonArray("reads")) {
            String name = read.getAsJsonArray().get(0).getAsString();
            long seen = read.getAsJsonArray().get(1).getAsLong();
            if (name.equals("argument")) {
                reads.addAll(Entries.reads(seen));
            } else if (name.equals("config.rate")) {
                Step config = field(Step.REFERENCE_FIELD, Step.NO_SLOT, App.class, "config");
                reads.add(new Node(config, Node.CLASS, 0, Config.class));
                reads.add(new Node(field(Step.PRIMITIVE_FIELD, 0, Config.class, "rate"), Node.BITS, seen, null));
            } else {
                reads.add(new Node(field(Step.PRIMITIVE_FIELD, Step.NO_SLOT, App.class, name), Node.BITS, seen, null));
            }
        }
        return reads;
    }

    private static Step field(int op, int slot, Class<?> owner, String name) throws NoSuchFieldException {
        return new Step(op, slot, 0, FieldSite.of(owner.getDeclaredField(name)));
    }

    private static final class Config {
        long rate;
    }

    private static final class App {
        static long theme;
        static long page;
        static Config config = new Config();
    }
}
