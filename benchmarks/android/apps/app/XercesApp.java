package app;

import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import org.apache.xerces.parsers.DOMParser;
import org.w3c.dom.Element;
import org.w3c.dom.NodeList;
import org.xml.sax.InputSource;
import org.xml.sax.SAXException;

/** Lists the headlines of an RSS feed. */
public final class XercesApp {
    public static final class Headline {
        public String title;
        public String link;
    }

    public List<Headline> showFeed(String xml) throws IOException, SAXException {
        DOMParser parser = new DOMParser();
        parser.parse(new InputSource(new StringReader(xml)));
        NodeList items = parser.getDocument().getElementsByTagName("item");
        List<Headline> headlines = new ArrayList<>();
        for (int i = 0; i < items.getLength(); i++) {
            Element item = (Element) items.item(i);
            Headline headline = new Headline();
            headline.title = item.getElementsByTagName("title").item(0).getTextContent();
            headline.link = item.getElementsByTagName("link").item(0).getTextContent();
            headlines.add(headline);
        }
        return headlines;
    }
}
