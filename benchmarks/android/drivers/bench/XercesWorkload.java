package bench;

import app.XercesApp;
import java.util.Random;

final class XercesWorkload implements Workload<String> {
    private final XercesApp app = new XercesApp();

    @Override
    public String input(Random random) {
        StringBuilder xml = new StringBuilder("<?xml version=\"1.0\"?>\n<rss version=\"2.0\"><channel>\n");
        for (int i = 0; i < 5; i++) {
            xml.append("<item><title>" + Text.sentence(random, 6) + "</title><link>" + Text.link(random) + "</link>")
                    .append("<description>" + Text.sentence(random, 16) + "</description></item>\n");
        }
        return xml.append("</channel></rss>").toString();
    }

    @Override
    public Object interact(String input) throws Exception {
        return app.showFeed(input);
    }
}
