package io.logreel.cli.commands.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.cli.formats.DisplayRecord;
import io.logreel.core.Parse;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Records by what is in them. */
final class ContentOptions {
    @Option(
            names = "--grep",
            paramLabel = "REGEX",
            description = "Only records in whose key or value this is found. With --decode, in their JSON.")
    private @Nullable String grep;

    @Option(
            names = "--header",
            paramLabel = "NAME[=VALUE]",
            description = "Only records with this header. Can be repeated, and then all must be there.")
    private List<String> headers = new ArrayList<>();

    private @Nullable Pattern pattern;
    private List<Predicate<RecordHeader>> wantedHeaders = List.of();

    /** Spaces in the regex count, unlike in one for names. */
    void check() {
        wantedHeaders = headers.stream().map(ContentOptions::parseHeader).toList();
        try {
            pattern = grep == null ? null : Pattern.compile(grep);
        } catch (PatternSyntaxException e) {
            throw Parse.expected("a regular expression (" + Printable.escape(e.getDescription()) + ")", e.getPattern());
        }
    }

    boolean isGiven() {
        return grep != null || !headers.isEmpty();
    }

    boolean hasHeaders(ArchivedRecord record) {
        return wantedHeaders.stream()
                .allMatch(wanted -> record.headers().stream().anyMatch(wanted));
    }

    boolean isFoundIn(DisplayRecord shown) throws IOException {
        return pattern == null || isFound(pattern, shown.value()) || isFound(pattern, shown.key());
    }

    private static Predicate<RecordHeader> parseHeader(String option) {
        String[] parts = option.split("=", 2);
        byte[] value = parts.length == 1 ? null : parts[1].getBytes(UTF_8);
        return header -> header.key().equals(parts[0]) && (value == null || Arrays.equals(header.value(), value));
    }

    private static boolean isFound(Pattern pattern, @Nullable Object shown) throws IOException {
        byte[] bytes = DisplayRecord.bytesOf(shown);
        try {
            return bytes != null && pattern.matcher(new String(bytes, UTF_8)).find();
        } catch (StackOverflowError e) {
            throw new InvalidInputException(
                    "The regex of --grep repeats a group too often for a long record. Write [ab]* in place of (a|b)*.",
                    e);
        }
    }
}
