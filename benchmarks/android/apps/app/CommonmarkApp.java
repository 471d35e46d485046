package app;

import org.commonmark.parser.Parser;
import org.commonmark.renderer.html.HtmlRenderer;

/** Renders a Markdown message. */
public final class CommonmarkApp {
    private final Parser parser = Parser.builder().build();
    private final HtmlRenderer renderer = HtmlRenderer.builder().build();

    public String showMessage(String markdown) {
        return renderer.render(parser.parse(markdown));
    }
}
