package io.logreel.cli.commands.records;

import static java.util.Objects.requireNonNull;

import io.logreel.cli.commands.common.RangeOptions;
import io.logreel.cli.commands.common.ReadingCommand;
import io.logreel.cli.commands.common.TopicOptions;
import io.logreel.cli.formats.AvroDecoder;
import io.logreel.cli.formats.ContainerExport;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.Parse;
import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.BrokerLog;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.RecordFormat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "export",
        description = "Write an archive's topics in another program's format.",
        footer = {
            "  logreel export /var/lib/logreel /tmp/for-broker --format kafka-log --topic orders",
            "  logreel export /var/lib/logreel orders.avro --format avro --topic orders"
        })
public final class Export extends ReadingCommand {
    private enum Format {
        KAFKA_LOG,
        AVRO
    }

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "FOLDER",
            description =
                    "Where to write: for one topic in Avro, also a file NAME.avro. Nothing that is there is overwritten.")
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
            description =
                    "kafka-log: partition folders for a stopped broker, with the original offsets. avro: a container file for each topic.")
    private String format = "";

    @Mixin
    private TopicOptions topics = new TopicOptions();

    @Mixin
    private RangeOptions range = new RangeOptions();

    @Mixin
    private SchemaOptions schemas = new SchemaOptions();

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        Format chosen = Parse.choice(format, Format.class);
        if ((target == null) == (output == null)) {
            throw new InvalidInputException("Give one folder to write into, after the archive.");
        }
        Path into = target != null ? target : requireNonNull(output);
        Archive archive = archive();
        List<PartitionPlan> plans = new ArrayList<>();
        for (ArchivedPartition partition : topics.partitions(archive, Generations.Named.UNSPECIFIED)) {
            plans.add(PartitionPlan.of(partition, range.bounds()));
            plans.get(plans.size() - 1).gaps().forEach(gap -> terminal.warn(gap.describeIn(partition.toString())));
        }
        return chosen == Format.AVRO
                ? writeContainers(terminal, archive, plans, into)
                : writeLogs(terminal, plans, into);
    }

    private boolean writeLogs(Terminal terminal, List<PartitionPlan> plans, Path into) throws IOException {
        if (!range.bounds().equals(Bounds.ALL)) {
            throw new InvalidInputException("kafka-log exports whole partitions, and takes no range.");
        }
        Map<Path, List<PartitionPlan>> places =
                place(plans, partition -> into.resolve(partition.topic().name() + "-" + partition.number()));
        try (Progress progress = Progress.ofBytes(
                terminal,
                "Exporting",
                logBytes(plans.stream().map(PartitionPlan::partition).toList()))) {
            for (Map.Entry<Path, List<PartitionPlan>> place : places.entrySet()) {
                ArchivedPartition partition = place.getValue().get(0).partition();
                partition.topic().checkFormat(RecordFormat.BYTES);
                BrokerLog.export(partition, place.getKey(), progress);
                terminal.say("Wrote " + place.getKey() + ".");
            }
        }
        return true;
    }

    /** What cannot be decoded is exported whole, as bytes, so it is named and is no failure. */
    private boolean writeContainers(Terminal terminal, Archive archive, List<PartitionPlan> plans, Path into)
            throws IOException {
        AvroDecoder decoding = new AvroDecoder(schemas.finder(archive), terminal);
        boolean isFile = into.toString().endsWith(".avro") && !Files.isDirectory(into);
        try (Progress progress = Progress.ofRecords(
                terminal,
                "Exporting",
                2 * plans.stream().mapToLong(plan -> plan.summary().count()).sum())) {
            for (Map.Entry<Path, List<PartitionPlan>> place : place(
                            plans, partition -> isFile ? into : into.resolve(partition.topic() + ".avro"))
                    .entrySet()) {
                new ContainerExport(place.getValue(), decoding, progress).write(place.getKey());
                terminal.say("Wrote " + place.getKey() + ".");
            }
        }
        return true;
    }

    /** Sees to it that each place is free, is one generation's alone, and has its folder. */
    private static Map<Path, List<PartitionPlan>> place(
            List<PartitionPlan> plans, Function<ArchivedPartition, Path> placeOf) throws IOException {
        Map<Path, List<PartitionPlan>> places = plans.stream()
                .collect(Collectors.groupingBy(
                        plan -> placeOf.apply(plan.partition()), LinkedHashMap::new, Collectors.toList()));
        for (Map.Entry<Path, List<PartitionPlan>> place : places.entrySet()) {
            if (place.getValue().stream()
                            .map(plan -> plan.partition().topic().toString())
                            .distinct()
                            .count()
                    > 1) {
                throw new InvalidInputException(place.getKey()
                        + " can hold one generation of one topic. Choose with --topic and --generation.");
            }
            if (Files.exists(place.getKey(), LinkOption.NOFOLLOW_LINKS)) {
                throw new InvalidInputException(place.getKey() + " exists already. Export into an empty folder.");
            }
            Path folder = requireNonNull(place.getKey().toAbsolutePath().getParent());
            if (!(folder.toFile().mkdirs() || Files.isDirectory(folder)) || !Files.isWritable(folder)) {
                throw new IOException("Cannot write in the folder " + folder + ".");
            }
        }
        return places;
    }

    @Override
    protected List<String> interrupted() {
        return List.of(
                "Interrupted. The archive is unchanged, and the export is NOT complete. Export again into an empty folder.");
    }
}
