package io.logreel.cli.commands.common;

import io.logreel.core.Codec;
import io.logreel.core.Parse;
import io.logreel.core.recovery.ArchivedGroups;
import io.logreel.core.recovery.TargetGroup;
import io.logreel.core.replay.CheckpointChoice;
import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.TargetName;
import io.logreel.core.replay.TimeRange;
import io.logreel.core.rollback.Rollback;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.RecordFormat;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads option values with the parsers that the connectors' settings use. */
public final class OptionConverters {
    private OptionConverters() {}

    public static void register(CommandLine line) {
        line.registerConverter(String.class, converter(OptionConverters::text));
        line.registerConverter(Path.class, converter(OptionConverters::path));
        line.registerConverter(Duration.class, converter(Parse::duration));
        line.registerConverter(Pattern.class, converter(Parse::regex));
        line.registerConverter(Generations.class, converter(Generations::parse));
        line.registerConverter(CheckpointChoice.class, converter(CheckpointChoice::parse));
        line.registerConverter(TimeRange.class, converter(text -> TimeRange.parse(text, OptionConverters::time)));
        line.registerConverter(TargetName.class, converter(TargetName::new));
        line.registerConverter(TargetGroup.class, converter(TargetGroup::new));
        line.registerConverter(Charset.class, converter(OptionConverters::charset));
        line.registerConverter(Long.class, converter(Parse::count));
        register(line, Compression.class);
        register(line, Codec.class);
        register(line, ArchivedGroups.Source.class);
        register(line, RecordFormat.class);
        register(line, Delivery.Partitioning.class);
        register(line, Delivery.Timestamps.class);
        register(line, Rollback.IfUnknown.class);
    }

    private static <E extends Enum<E>> void register(CommandLine line, Class<E> type) {
        line.registerConverter(type, converter(text -> Parse.choice(text, type)));
    }

    private static <T> ITypeConverter<T> converter(Function<String, T> parser) {
        return text -> {
            try {
                return parser.apply(text);
            } catch (IllegalArgumentException e) {
                throw new TypeConversionException(e.getMessage());
            }
        };
    }

    /** Java has put this character in place of bytes that it could not decode, so the text is not what was typed. */
    private static String text(String text) {
        if (text.indexOf(0xfffd) >= 0) {
            throw Parse.expected("text in UTF-8", text);
        }
        return text;
    }

    /** An empty one is usually a variable that was not set, and would mean the current folder. */
    private static Path path(String text) {
        if (text.isEmpty()) {
            throw Parse.expected("a path", text);
        }
        return Path.of(text(text));
    }

    /** Only for the command: a connector's range would move at each restart. */
    private static long time(String text) {
        String word = Parse.word(text);
        if (!word.startsWith("now")) {
            return Parse.time(text);
        }
        Matcher ago = Pattern.compile("now(?:\\s*-\\s*([0-9.]+\\s*[a-z]+))?").matcher(word);
        if (!ago.matches()) {
            throw Parse.expected("now, or a time before it such as now-2h", text);
        }
        return Math.max(
                0,
                System.currentTimeMillis()
                        - (ago.group(1) == null
                                ? 0
                                : Parse.duration(ago.group(1)).toMillis()));
    }

    private static Charset charset(String text) {
        try {
            return Charset.forName(Parse.trim(text));
        } catch (IllegalArgumentException e) {
            throw Parse.expected("an encoding, such as windows-1252", text);
        }
    }

    public static final class Size implements ITypeConverter<Long> {
        @Override
        public Long convert(String text) throws Exception {
            return converter(Parse::size).convert(text);
        }
    }

    public static final class Time implements ITypeConverter<Long> {
        @Override
        public Long convert(String text) throws Exception {
            return converter(OptionConverters::time).convert(text);
        }
    }

    public static final class Positive implements ITypeConverter<Double> {
        @Override
        public Double convert(String text) throws Exception {
            return converter(Parse::positive).convert(text);
        }
    }

    public static final class ByteRate implements ITypeConverter<Double> {
        @Override
        public Double convert(String text) throws Exception {
            return converter(Parse::byteRate).convert(text);
        }
    }
}
