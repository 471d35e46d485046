package org.byheart.sample.model;

/** Breaks text into lines of even length, by minimizing the squares of the gaps at their ends. */
public final class Paragraph {
    private Paragraph() {}

    public static String[] wrap(String text, int columns) {
        int length = text.length();
        long[] cost = new long[length + 2];
        int[] lineEnd = new int[length + 2];
        int[] lineCount = new int[length + 2];
        for (int start = length - 1; start >= 0; start--) {
            if (start > 0 && text.charAt(start - 1) != ' ') {
                continue;
            }
            cost[start] = Long.MAX_VALUE;
            for (int end = start; end <= length && (end - start <= columns || cost[start] == Long.MAX_VALUE); end++) {
                if (end == length || text.charAt(end) == ' ') {
                    long gap = columns - (end - start);
                    if (gap * gap + cost[end + 1] < cost[start]) {
                        cost[start] = gap * gap + cost[end + 1];
                        lineEnd[start] = end;
                        lineCount[start] = 1 + lineCount[end + 1];
                    }
                }
            }
        }
        String[] lines = new String[lineCount[0]];
        for (int line = 0, start = 0; line < lines.length; line++, start = lineEnd[start] + 1) {
            lines[line] = text.substring(start, lineEnd[start]);
        }
        return lines;
    }
}
