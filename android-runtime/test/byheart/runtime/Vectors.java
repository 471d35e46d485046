package byheart.runtime;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The cases in tests/vectors, which the Python runtime runs too. */
final class Vectors {
    private Vectors() {}

    /** Each case's name, and the case. */
    static List<Object[]> of(String file) throws IOException {
        String text = java.nio.file.Files.readString(Path.of(System.getProperty("test.vectors"), file));
        List<Object[]> cases = new ArrayList<>();
        for (JsonObject one : objects(JsonParser.parseString(text).getAsJsonObject(), "cases")) {
            cases.add(new Object[] {one.get("name").getAsString(), one});
        }
        return cases;
    }

    static List<JsonObject> objects(JsonObject parent, String name) {
        List<JsonObject> objects = new ArrayList<>();
        for (JsonElement element : parent.getAsJsonArray(name)) {
            objects.add(element.getAsJsonObject());
        }
        return objects;
    }

    static long number(JsonObject parent, String name) {
        return parent.get(name).getAsLong();
    }
}
