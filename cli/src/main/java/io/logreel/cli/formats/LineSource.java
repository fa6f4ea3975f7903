package io.logreel.cli.formats;

import io.logreel.storage.input.BadLineException;
import io.logreel.storage.input.TextLines;
import io.logreel.storage.model.InvalidInputException;
import java.io.IOException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Records from the lines of a text file that are not blank. */
public final class LineSource implements ImportedRecord.Source {
    /** Room for the largest record in base64. */
    public static final int MAX_LINE_BYTES = 96 << 20;

    private final TextLines lines;
    private final Function<byte[], ImportedRecord> parser;

    /** @param parser throws {@link InvalidInputException} with a clause about the line */
    public LineSource(TextLines lines, Function<byte[], ImportedRecord> parser) {
        this.lines = lines;
        this.parser = parser;
    }

    @Override
    public @Nullable ImportedRecord next() throws IOException {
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
