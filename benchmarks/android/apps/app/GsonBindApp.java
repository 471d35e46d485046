package app;

import com.google.gson.Gson;

/** Binds a server's JSON feed to model classes, which Gson does by reflection. */
public final class GsonBindApp {
    public static final class Feed {
        public Post[] posts;
    }

    public static final class Post {
        public long id;
        public Author author;
        public String text;
        public int likes;
        public String[] tags;
    }

    public static final class Author {
        public String name;
        public boolean verified;
    }

    private final Gson gson = new Gson();

    public Feed showFeed(String json) {
        return (Feed) gson.fromJson(json, Feed.class);
    }
}
