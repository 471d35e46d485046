package bench;

import app.JsoupApp;
import java.util.Random;

final class JsoupWorkload implements Workload<String> {
    private final JsoupApp app = new JsoupApp();

    @Override
    public String input(Random random) {
        StringBuilder html = new StringBuilder("<!doctype html><html><head><title>" + Text.sentence(random, 5));
        html.append("</title></head><body><article class=\"story\"><h1>" + Text.words(random, 4) + "</h1>");
        for (int i = 0; i < 4; i++) {
            html.append("<p>" + Text.sentence(random, 12) + " <em>" + Text.words(random, 2) + "</em> &amp; ")
                    .append("<a href=\"" + Text.link(random) + "\">" + Text.words(random, 2) + "</a></p>");
        }
        return html.append("</article></body></html>").toString();
    }

    @Override
    public Object interact(String input) {
        return app.preview(input);
    }
}
