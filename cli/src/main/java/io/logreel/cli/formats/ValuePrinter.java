package io.logreel.cli.formats;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.cli.terminal.Terminal;
import io.logreel.storage.text.Printable;
import java.io.IOException;

/** Each value and a line break. In a pipe those are the very bytes; a null value is an empty line. */
public final class ValuePrinter implements RecordPrinter {
    private final Terminal terminal;

    public ValuePrinter(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public void print(DisplayRecord shown) throws IOException {
        byte[] value = DisplayRecord.bytesOf(shown.value());
        if (value != null) {
            terminal.out()
                    .write(
                            terminal.outIsTerminal()
                                    ? Printable.escape(new String(value, UTF_8)).getBytes(UTF_8)
                                    : value);
        }
        terminal.out().write('\n');
    }

    @Override
    public void flush() throws IOException {
        terminal.flush();
    }
}
