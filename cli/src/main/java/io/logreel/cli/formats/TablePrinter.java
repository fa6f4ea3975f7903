package io.logreel.cli.formats;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.cli.terminal.Terminal;
import io.logreel.cli.terminal.TextTable;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.input.TextLines;
import io.logreel.storage.model.ArchivedRecord;
import java.io.IOException;
import java.time.Instant;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** A row a record, with long keys and values cut short. */
public final class TablePrinter implements RecordPrinter {
    private final TextTable table;

    public TablePrinter(Terminal terminal) {
        this.table = new TextTable(terminal, "TOPIC", ">PART", ">OFFSET", "TIME", "KEY", ">HEADERS", "VALUE");
    }

    @Override
    public void print(DisplayRecord shown) throws IOException {
        ArchivedPartition partition = shown.partition();
        ArchivedRecord record = shown.record();
        table.add(
                partition.topic(),
                partition.number(),
                record.offset(),
                record.timestamp() < 0 ? "-" : Instant.ofEpochMilli(record.timestamp()),
                brief(DisplayRecord.bytesOf(shown.key()), 32),
                record.headers().size(),
                brief(DisplayRecord.bytesOf(shown.value()), 80));
    }

    @Override
    public void flush() throws IOException {
        table.flush();
    }

    private static String brief(byte @Nullable [] bytes, int width) {
        if (bytes == null) {
            return "(null)";
        }
        int length = Math.min(bytes.length, width * 4);
        String text = TextLines.isUtf8(bytes)
                ? new String(bytes, 0, length, UTF_8)
                : "0x" + HexFormat.of().formatHex(bytes, 0, length);
        return length == bytes.length && text.codePointCount(0, text.length()) <= width
                ? text
                : text.substring(0, text.offsetByCodePoints(0, width - 3)) + "...";
    }
}
