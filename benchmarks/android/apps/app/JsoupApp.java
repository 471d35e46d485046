package app;

import java.util.ArrayList;
import java.util.List;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;
import org.jsoup.nodes.Element;

/** Makes the preview card of a web page. */
public final class JsoupApp {
    public static final class Preview {
        public String title;
        public String text;
        public final List<String> links = new ArrayList<>();
    }

    public Preview preview(String html) {
        Document page = Jsoup.parse(html);
        Preview preview = new Preview();
        preview.title = page.title();
        preview.text = page.select("article p").text();
        for (Element link : page.select("a[href]")) {
            preview.links.add(link.attr("href"));
        }
        return preview;
    }
}
