package app;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.util.ArrayList;
import java.util.List;

/** Turns a server's JSON feed into list rows, by walking Gson's tree. */
public final class GsonTreeApp {
    public static final class Row {
        public long id;
        public String author;
        public String text;
        public int likes;
        public final List<String> tags = new ArrayList<>();
    }

    public List<Row> showFeed(String json) {
        JsonArray posts = JsonParser.parseString(json).getAsJsonObject().getAsJsonArray("posts");
        List<Row> rows = new ArrayList<>();
        for (int i = 0; i < posts.size(); i++) {
            JsonObject post = posts.get(i).getAsJsonObject();
            Row row = new Row();
            row.id = post.get("id").getAsLong();
            row.author = post.getAsJsonObject("author").get("name").getAsString();
            row.text = post.get("text").getAsString();
            row.likes = post.get("likes").getAsInt();
            JsonArray tags = post.getAsJsonArray("tags");
            for (int j = 0; j < tags.size(); j++) {
                row.tags.add(tags.get(j).getAsString());
            }
            rows.add(row);
        }
        return rows;
    }
}
