package byheart.runtime;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.junit.Test;

public final class JsonTest {
    @Test
    public void nestsAndKeepsTheOrderOfKeys() throws IOException {
        Object value = Json.object(
                "z", Json.object(), "list", Arrays.asList(Long.MIN_VALUE, true, null, List.of()), "a", Json.object("b", "c"));
        assertEquals(
                "{\"z\":{},\"list\":[-9223372036854775808,true,null,[]],\"a\":{\"b\":\"c\"}}", parse(write(value)).toString());
    }

    @Test
    public void everyCharacterSurvivesAsAscii() throws IOException {
        StringBuilder all = new StringBuilder();
        for (int c = 0; c <= Character.MAX_VALUE; c++) {
            all.append((char) c);
        }
        String text = all.toString();
        String json = write(Json.object(text, text));
        assertTrue(json.chars().allMatch(c -> c >= ' ' && c <= '~'));
        assertTrue(text.equals(parse(json).getAsJsonObject().get(text).getAsString()));
    }

    private static String write(Object value) {
        return Json.write(new StringBuilder(), value).toString();
    }

    /** An adapter is strict, where Gson's parser is lenient. */
    private static JsonElement parse(String json) throws IOException {
        return new Gson().getAdapter(JsonElement.class).fromJson(json);
    }
}
