package org.byheart.replay;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;

/** What one run showed, as ASCII lines of step, kind, path and value, separated by tabs. */
final class Observations {
    /** Text that differs between any two runs: identity hashes in descriptions, and temporary folders. */
    private static final Pattern ACCIDENTAL = Pattern.compile("(?<=\\w[@{])[0-9a-f]{5,8}\\b|(?<=robolectric-)[^/]+");

    private final StringBuilder lines = new StringBuilder();
    private String step = "";

    void beginStep(String description) {
        step = description;
    }

    void add(String kind, String path, Object value) {
        escape(step).append('\t').append(kind).append('\t');
        escape(path).append('\t');
        escape(String.valueOf(value)).append('\n');
    }

    static String quoted(Object text) {
        return '"' + ACCIDENTAL.matcher(text.toString()).replaceAll("*") + '"';
    }

    /** The deepest cause, which is the one that says what went wrong. */
    void addFailure(Throwable thrown) {
        Throwable cause = thrown;
        for (int depth = 0; cause.getCause() != null && depth < 20; depth++) {
            cause = cause.getCause();
        }
        add("failure", "exception", ACCIDENTAL.matcher(cause.toString()).replaceAll("*").lines().findFirst().orElse(""));
    }

    /** The file appears whole or not at all, as its absence means that the JVM died. */
    void save(Path file) throws IOException {
        Path partial = file.resolveSibling(file.getFileName() + ".partial");
        Files.move(Files.writeString(partial, lines), file);
    }

    private StringBuilder escape(String text) {
        for (int i = 0; i < text.length(); i++) {
            char letter = text.charAt(i);
            if (letter >= ' ' && letter <= '~' && letter != '\\') {
                lines.append(letter);
            } else {
                lines.append("\\u").append(Integer.toHexString(0x10000 | letter), 1, 5);
            }
        }
        return lines;
    }
}
