package io.logreel.cli.commands;

import io.logreel.cli.options.ExecuteOption;
import io.logreel.cli.options.TopicOptions;
import io.logreel.cli.options.Typed;
import io.logreel.cli.terminal.Terminal;
import io.logreel.connect.replay.Generations;
import io.logreel.storage.Maintenance;
import io.logreel.storage.model.Retention;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "purge",
        description = "Drop whole old segments, and never the active one. A segment goes if any limit says so.",
        footer = {
            "  logreel purge /var/lib/logreel --retention-ms 90d --execute",
            "  logreel purge /var/lib/logreel --topic orders --partition 0 --before-offset 5000000"
        })
public final class Purge extends ArchiveCommand {
    @Mixin
    private TopicOptions topics = new TopicOptions();

    @Option(
            names = {"--before-offset", "--to-offset"},
            paramLabel = "N",
            description = "Segments with no offset at or after this.")
    private @Nullable Long offset;

    @Option(
            names = {"--before-time", "--to-time"},
            paramLabel = "TIME",
            converter = Typed.Time.class,
            description = "Segments with no record at or after this time.")
    private @Nullable Long time;

    @Option(
            names = "--retention-ms",
            paramLabel = "DURATION",
            description = "Segments whose newest record is older than this, such as 90d.")
    private @Nullable Duration age;

    @Option(
            names = "--retention-bytes",
            paramLabel = "SIZE",
            converter = Typed.Size.class,
            description = "Segments until each partition takes no more than this.")
    private @Nullable Long bytes;

    @Mixin
    private ExecuteOption execute = new ExecuteOption();

    @Override
    boolean run(Terminal terminal) throws IOException {
        if (offset == null && time == null && age == null && bytes == null) {
            throw new IllegalArgumentException(
                    "Say what to purge with --before-offset, --before-time, --retention-ms or --retention-bytes.");
        }
        Retention retention = new Retention(
                Objects.requireNonNullElse(offset, 0L),
                Math.max(
                        Objects.requireNonNullElse(time, Long.MIN_VALUE),
                        age == null ? Long.MIN_VALUE : System.currentTimeMillis() - age.toMillis()),
                Objects.requireNonNullElse(bytes, Long.MAX_VALUE));
        Maintenance maintenance = new Maintenance(execute.mode(), any -> {});
        Outcomes outcomes = new Outcomes(terminal, execute.mode());
        // An offset means something else in each generation.
        outcomes.run(
                topics.partitions(archive(), offset == null ? Generations.Named.ALL : Generations.Named.UNSPECIFIED),
                partition -> maintenance.purge(partition, retention));
        return outcomes.finish();
    }
}
