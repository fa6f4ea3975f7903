package io.logreel.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** A table of text. It prints a page at a time, so it can be of any length. */
public final class TextTable {
    private static final int PAGE_ROWS = 2000;

    private final Terminal terminal;
    private final List<String> headings;
    private final int[] widths;
    private final List<List<String>> rows = new ArrayList<>();

    /** A heading that begins with {@code >} aligns its column to the right. */
    public TextTable(Terminal terminal, String... headings) {
        this.terminal = terminal;
        this.headings = List.of(headings);
        this.widths = new int[headings.length];
        rows.add(this.headings.stream().map(heading -> heading.replace(">", "")).toList());
    }

    public void add(Object... cells) throws IOException {
        rows.add(Stream.of(cells).map(cell -> Printable.escape(cell.toString())).toList());
        if (rows.size() >= PAGE_ROWS) {
            flush();
        }
    }

    public void flush() throws IOException {
        terminal.clearStatus();
        rows.forEach(row -> Arrays.setAll(
                widths, column -> Math.max(widths[column], row.get(column).length())));
        for (List<String> row : rows) {
            StringBuilder line = new StringBuilder();
            for (int column = 0; column < widths.length; column++) {
                String padding = " ".repeat(widths[column] - row.get(column).length());
                line.append(
                                headings.get(column).startsWith(">")
                                        ? padding + row.get(column)
                                        : row.get(column) + padding)
                        .append("  ");
            }
            terminal.reports().write((line.toString().stripTrailing() + "\n").getBytes(UTF_8));
        }
        rows.clear();
        terminal.flush();
    }
}
