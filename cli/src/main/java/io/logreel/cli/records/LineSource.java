package io.logreel.cli.records;

import io.logreel.connect.text.BadLineException;
import io.logreel.connect.text.TextLines;
import java.io.IOException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Records from the lines of a text file that are not blank. */
public final class LineSource implements Incoming.Source {
    /** Room for the largest record in base64. */
    public static final int MAX_LINE_BYTES = 96 << 20;

    private final TextLines lines;
    private final Function<byte[], Incoming> parser;

    /** @param parser throws {@link IllegalArgumentException} with a clause about the line */
    public LineSource(TextLines lines, Function<byte[], Incoming> parser) {
        this.lines = lines;
        this.parser = parser;
    }

    @Override
    public @Nullable Incoming next() throws IOException {
        byte[] line = lines.nextFilled();
        try {
            return line == null ? null : parser.apply(line);
        } catch (IllegalArgumentException e) {
            throw refuse(String.valueOf(e.getMessage()));
        }
    }

    @Override
    public IOException refuse(String problem) {
        return new BadLineException(lines.number(), problem);
    }

    @Override
    public void close() throws IOException {
        lines.close();
    }
}
