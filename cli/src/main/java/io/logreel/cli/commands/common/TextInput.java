package io.logreel.cli.commands.common;

import io.logreel.cli.terminal.Terminal;
import io.logreel.storage.input.TextLines;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Opens a user's text file, or standard input. */
public final class TextInput {
    @Option(
            names = "--encoding",
            paramLabel = "NAME",
            description = "The file's encoding, if it is not UTF-8, UTF-16 or UTF-32.")
    private @Nullable Charset encoding;

    public static boolean isStandardInput(Path file) {
        return file.toString().equals("-");
    }

    public TextLines open(Path file, Terminal terminal, int maxLineBytes) throws IOException {
        return (isStandardInput(file)
                        ? new TextLines(terminal.in(), encoding, maxLineBytes)
                        : TextLines.open(file, encoding, maxLineBytes))
                .advising("or name its encoding, as in --encoding windows-1252");
    }
}
