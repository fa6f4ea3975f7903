package io.logreel.cli.commands;

import static java.util.Objects.requireNonNull;

import io.logreel.cli.options.TopicOptions;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.connect.config.Parse;
import io.logreel.connect.replay.Generations;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.BrokerLog;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "export",
        description = "Write an archive's topics in another program's format.",
        footer = "  logreel export /var/lib/logreel /tmp/for-broker --format kafka-log --topic orders")
public final class Export extends ArchiveCommand {
    private enum Format {
        KAFKA_LOG
    }

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "FOLDER",
            description = "Where to write. Nothing that is there is overwritten.")
    private @Nullable Path target;

    @Option(
            names = {"--output", "-o"},
            paramLabel = "FOLDER",
            description = "The same.")
    private @Nullable Path output;

    @Option(
            names = "--format",
            required = true,
            paramLabel = "FORMAT",
            description = "kafka-log: partition folders for a stopped broker, with the original offsets.")
    private String format = "";

    @Mixin
    private TopicOptions topics = new TopicOptions();

    @Override
    boolean run(Terminal terminal) throws IOException {
        Parse.choice(format, Format.class);
        if ((target == null) == (output == null)) {
            throw new IllegalArgumentException("Give one folder to write into, after the archive.");
        }
        Path into = target != null ? target : requireNonNull(output);
        List<ArchivedPartition> partitions = topics.partitions(archive(), Generations.Named.UNSPECIFIED);
        Map<Path, ArchivedPartition> places = new LinkedHashMap<>();
        for (ArchivedPartition partition : partitions) {
            Path place = into.resolve(partition.topic().name() + "-" + partition.number());
            if (places.put(place, partition) != null) {
                throw new IllegalArgumentException("Generations share their offsets, so export one at a time.");
            }
            if (Files.exists(place, LinkOption.NOFOLLOW_LINKS)) {
                throw new IllegalArgumentException(place + " exists already. Export into an empty folder.");
            }
        }
        if (!into.toFile().mkdirs() && !Files.isDirectory(into)) {
            throw new IOException("Cannot create the folder " + into + ".");
        }
        try (Progress progress = Progress.ofBytes(terminal, "Exporting", logBytes(partitions))) {
            for (Map.Entry<Path, ArchivedPartition> place : places.entrySet()) {
                ArchivedPartition partition = place.getValue();
                BrokerLog.export(partition, place.getKey(), progress);
                terminal.say("Wrote " + place.getKey() + ".");
                partition.gaps().forEach(gap -> terminal.warn("Gap in " + partition + " at " + gap + "."));
            }
        }
        return true;
    }
}
