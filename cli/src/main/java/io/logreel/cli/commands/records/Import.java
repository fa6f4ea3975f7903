package io.logreel.cli.commands.records;

import io.logreel.avro.ArchiveSchemas;
import io.logreel.cli.commands.common.ArchiveCommand;
import io.logreel.cli.commands.common.TextInput;
import io.logreel.cli.commands.common.WritingOptions;
import io.logreel.cli.formats.ContainerSource;
import io.logreel.cli.formats.ImportedRecord;
import io.logreel.cli.formats.JsonLineParser;
import io.logreel.cli.formats.LineSource;
import io.logreel.cli.formats.RecordImporter;
import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.Parse;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.input.TextLines;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.text.Sentences;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "import",
        description = "Add records to an archive, which is created if need be.",
        footer = {
            "  logreel import /var/lib/logreel records.jsonl",
            "  logreel import /var/lib/logreel events.txt --format value --topic events",
            "  logreel import /var/lib/logreel --format kafka-log /mnt/dead-broker/data"
        })
public final class Import extends ArchiveCommand {
    private enum Format {
        JSON,
        JSONL,
        VALUE,
        KAFKA_LOG,
        AVRO
    }

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "FILE",
            description =
                    "What to read; - or nothing is standard input. For kafka-log, a broker's log folder or one partition's.")
    private Path file = Path.of("-");

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            description =
                    "json (JSON Lines as cat prints them, the default), value (bare lines), kafka-log or avro (a container file).")
    private String format = "json";

    @Option(
            names = "--topic",
            paramLabel = "NAME",
            description = "The topic to put the records in. For kafka-log, the only one to take.")
    private @Nullable String topic;

    @Option(
            names = "--partition",
            paramLabel = "N",
            description = "The partition to put the records in. It is 0 for records that name none.")
    private @Nullable Long partition;

    @Option(names = "--partition-count", paramLabel = "N", description = "Give topics at least this many partitions.")
    private Long partitionCount = 1L;

    @Option(
            names = "--record-format",
            paramLabel = "FORMAT",
            description =
                    "For another program's Avro file: avro (the default) to replay through a converter, or bytes to replay single objects as they are.")
    private RecordFormat recordFormat = RecordFormat.AVRO;

    @Mixin
    private TextInput input = new TextInput();

    @Mixin
    private WritingOptions writing = new WritingOptions();

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        Format chosen = Parse.choice(format, Format.class);
        RecordImporter.Placement placement = placement();
        if (chosen == Format.KAFKA_LOG) {
            return new BrokerImport(terminal, placement).run(file, folder(), writing.options());
        }
        if (chosen == Format.VALUE && topic == null) {
            throw new InvalidInputException("Say which topic the records go to with --topic.");
        }
        try (RecordImporter importer = new RecordImporter(folder(), placement, writing.options())) {
            long total = 0;
            try {
                // What can be read twice is checked first, so that a bad line leaves the archive as it was.
                if (!TextInput.isStandardInput(file) && Files.isRegularFile(file)) {
                    try (ImportedRecord.Source source = open(chosen, terminal, ContainerSource.SchemaKeeper.NONE);
                            Progress progress = Progress.ofRecords(terminal, "Checking", 0)) {
                        total = importer.check(source, progress);
                    }
                }
                try (ImportedRecord.Source source = open(
                                chosen,
                                terminal,
                                schema -> new ArchiveSchemas(Archive.openOrCreate(folder())).keep(schema));
                        Progress progress = Progress.ofRecords(terminal, "Importing", total)) {
                    importer.append(source, progress);
                }
            } catch (IOException e) {
                importer.close();
                throw new IOException(
                        Sentences.ended(String.valueOf(e.getMessage()))
                                + (importer.appended() == 0
                                        ? " Nothing was imported."
                                        : " The " + HumanFormat.count(importer.appended(), "record")
                                                + " before that: imported. The rest: not imported."),
                        e);
            }
            importer.close();
            Archive.openOrCreate(folder());
            importer.timestampWarning().ifPresent(terminal::warn);
            terminal.say("Imported " + HumanFormat.count(importer.appended(), "record")
                    + importer.topics().stream()
                            .map(ArchivedTopic::toString)
                            .collect(Collectors.joining(", ", importer.topics().isEmpty() ? "" : " into ", ".")));
        }
        return true;
    }

    private RecordImporter.Placement placement() {
        if ((partition != null && partition >= Limits.MAX_PARTITIONS) || partitionCount > Limits.MAX_PARTITIONS) {
            throw new InvalidInputException(
                    "A topic can have " + HumanFormat.number(Limits.MAX_PARTITIONS) + " partitions at the most.");
        }
        return new RecordImporter.Placement(
                topic == null ? null : TopicMetadata.checkName(Parse.trim(topic)),
                partition == null ? null : partition.intValue(),
                partitionCount.intValue());
    }

    private ImportedRecord.Source open(Format chosen, Terminal terminal, ContainerSource.SchemaKeeper keeper)
            throws IOException {
        if (chosen == Format.AVRO) {
            return new ContainerSource(
                    TextInput.isStandardInput(file) ? terminal.in() : TextLines.openBytes(file), keeper, recordFormat);
        }
        return chosen == Format.VALUE
                ? new LineSource(input.open(file, terminal, Limits.MAX_RECORD_BYTES), ImportedRecord::of)
                : new LineSource(input.open(file, terminal, LineSource.MAX_LINE_BYTES), JsonLineParser::parse);
    }

    @Override
    protected List<String> interrupted() {
        return List.of(
                "Interrupted. Some records may be imported: 'logreel ls' shows how many. Importing the same file again would add those a second time.");
    }
}
