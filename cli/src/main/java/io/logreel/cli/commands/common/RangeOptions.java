package io.logreel.cli.commands.common;

import io.logreel.core.replay.Bounds;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Which of each partition's records a command is about. */
public final class RangeOptions {
    @Option(names = "--from-offset", paramLabel = "N", description = "The first offset, in each partition.")
    private @Nullable Long fromOffset;

    @Option(names = "--to-offset", paramLabel = "N", description = "The first offset to leave out.")
    private @Nullable Long toOffset;

    @Option(
            names = "--from-time",
            paramLabel = "TIME",
            converter = OptionConverters.Time.class,
            description = "Only records from this time on, such as 2026-03-01T12:00:00Z or now-2h.")
    private @Nullable Long fromTime;

    @Option(
            names = "--to-time",
            paramLabel = "TIME",
            converter = OptionConverters.Time.class,
            description = "Only records from before this time.")
    private @Nullable Long toTime;

    public Bounds bounds() {
        return Bounds.of(
                Optional.ofNullable(fromOffset),
                Optional.ofNullable(toOffset),
                Optional.ofNullable(fromTime),
                Optional.ofNullable(toTime));
    }
}
