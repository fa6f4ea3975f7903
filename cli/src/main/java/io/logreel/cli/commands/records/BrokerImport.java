package io.logreel.cli.commands.records;

import io.logreel.cli.formats.RecordImporter;
import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.BrokerLog;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The part of {@code import} that takes a broker's folders. One that cannot be read does not keep the others out. */
final class BrokerImport {
    private final Terminal terminal;
    private final RecordImporter.Placement placement;

    BrokerImport(Terminal terminal, RecordImporter.Placement placement) {
        this.terminal = terminal;
        this.placement = placement;
    }

    boolean run(Path source, Path folder, WriterOptions options) throws IOException {
        List<BrokerLog> logs = select(source);
        long bytes = 0;
        for (BrokerLog log : logs) {
            bytes += log.bytes();
        }
        Archive archive = Archive.openOrCreate(folder);
        boolean finished = true;
        try (ArchiveWriter writer = archive.writer(options);
                Progress progress = Progress.ofBytes(terminal, "Importing", 2 * bytes)) {
            for (BrokerLog log : logs) {
                TopicMetadata topic =
                        log.topic().withPartitionCount(Math.max(log.partition() + 1, placement.partitionCount()));
                ArchivedPartition partition = archive.ensureTopic(topic).partition(log.partition());
                try {
                    BrokerLog.Imported imported;
                    try (PartitionWriter appender = writer.open(partition)) {
                        imported = log.importInto(appender, progress);
                    }
                    terminal.say(partition + ": " + describe(imported));
                } catch (ArchiveException e) {
                    finished = false;
                    terminal.warn("%s is NOT imported from offset %d on. %s"
                            .formatted(partition, partition.snapshot().offsets().to(), e.getMessage()));
                }
            }
        }
        return finished;
    }

    private List<BrokerLog> select(Path source) throws IOException {
        if (!Files.isDirectory(source)) {
            throw new InvalidInputException(
                    source + " is not a folder. Give a broker's log folder, or one partition's.");
        }
        List<BrokerLog> all = BrokerLog.find(source);
        List<BrokerLog> logs = all.stream()
                .filter(log -> placement.topic() == null
                        ? !log.topic().name().startsWith("__")
                        : log.topic().name().equals(placement.topic()))
                .filter(log -> placement.partition() == null || placement.partition() == log.partition())
                .toList();
        if (logs.isEmpty()) {
            throw new InvalidInputException(source
                    + (all.isEmpty()
                            ? " has no partition folders, which have names such as orders-0."
                            : " has no such partition. It has the topics "
                                    + Printable.quote(all.stream()
                                            .map(log -> log.topic().name())
                                            .distinct()
                                            .collect(Collectors.joining(", ")))
                                    + "."));
        }
        return logs;
    }

    private static String describe(BrokerLog.Imported imported) {
        List<String> left = new ArrayList<>();
        new TreeMap<>(Map.of(
                        " below the archive's end",
                        imported.known(),
                        " of aborted transactions",
                        imported.aborted(),
                        " of undecided transactions",
                        imported.undecided()))
                .forEach((why, count) -> {
                    if (count > 0) {
                        left.add(HumanFormat.count(count, "record") + why);
                    }
                });
        if (imported.tornBytes() > 0) {
            left.add("an unfinished last batch of " + HumanFormat.bytes(imported.tornBytes()));
        }
        return "imported " + HumanFormat.count(imported.added(), "record")
                + (left.isEmpty() ? "." : ", and left out " + String.join(", ", left) + ".");
    }
}
