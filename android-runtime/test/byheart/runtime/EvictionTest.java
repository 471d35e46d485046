package byheart.runtime;

import static byheart.runtime.Vectors.number;
import static org.junit.Assert.assertEquals;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public final class EvictionTest {
    private final JsonObject vector;

    public EvictionTest(String name, JsonObject vector) {
        this.vector = vector;
    }

    @Parameterized.Parameters(name = "{0}")
    public static List<Object[]> vectors() throws IOException {
        return Vectors.of("eviction.json");
    }

    @Test
    public void followsTheSharedVectors() {
        List<Row> rows = new ArrayList<>();
        for (JsonObject entry : Vectors.objects(vector, "entries")) {
            rows.add(new Row(entry));
        }
        boolean byRecency = vector.get("policy").getAsString().equals("lru");
        JsonArray dropped = new JsonArray();
        for (Row row : Eviction.victims(rows, number(vector, "excess"), number(vector, "now_ns"), byRecency)) {
            dropped.add(row.entry.get("id"));
        }
        assertEquals(vector.get("victims"), dropped);
    }

    private static final class Row extends Eviction.Candidate {
        final JsonObject entry;

        Row(JsonObject entry) {
            this.entry = entry;
            hits = number(entry, "hits");
            size = number(entry, "size");
            usedAtNs = number(entry, "used_at_ns");
        }

        @Override
        long savedNs() {
            return number(entry, "saved_ns");
        }
    }
}
