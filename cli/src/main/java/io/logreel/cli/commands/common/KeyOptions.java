package io.logreel.cli.commands.common;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.cli.formats.KeyList;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.Parse;
import io.logreel.storage.input.BadLineException;
import io.logreel.storage.input.TextLines;
import io.logreel.storage.model.InvalidInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Keys, as text or as bytes. */
public final class KeyOptions {
    @Option(names = "--key", paramLabel = "TEXT", description = "The records with this key. Can be repeated.")
    private List<String> texts = new ArrayList<>();

    @Option(names = "--key-base64", paramLabel = "BASE64", description = "The same, for a key that is not text.")
    private List<String> encoded = new ArrayList<>();

    @Option(
            names = "--keys-file",
            paramLabel = "FILE",
            description = "The same, for each line of a text file; - is standard input.")
    private @Nullable Path file;

    @Mixin
    private TextInput input = new TextInput();

    /** Empty only if no option asked for keys. */
    public KeyList read(Terminal terminal) throws IOException {
        KeyList keys = new KeyList();
        texts.forEach(text -> keys.add(text.getBytes(UTF_8)));
        for (String text : encoded) {
            if (!text.strip().matches("([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}(==)?|[A-Za-z0-9+/]{3}=?)?")) {
                throw Parse.expected("a key in base64", text);
            }
            keys.add(Base64.getDecoder().decode(text.strip()));
        }
        if (file != null) {
            try (TextLines lines = input.open(file, terminal, 1 << 20)) {
                keys.addLines(lines);
            } catch (BadLineException e) {
                throw new InvalidInputException("Cannot use " + file + ". " + e.getMessage(), e);
            }
            if (keys.isEmpty()) {
                throw new InvalidInputException(file + " has no keys in it.");
            }
        }
        return keys;
    }
}
