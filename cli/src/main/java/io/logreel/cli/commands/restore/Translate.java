package io.logreel.cli.commands.restore;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonGenerator;
import io.logreel.cli.commands.common.ClusterOptions;
import io.logreel.cli.commands.common.ReadingCommand;
import io.logreel.cli.commands.common.TextInput;
import io.logreel.cli.formats.OffsetLine;
import io.logreel.cli.terminal.Json;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.recovery.Comparison;
import io.logreel.core.recovery.OffsetTranslation;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.Selection;
import io.logreel.storage.input.BadLineException;
import io.logreel.storage.input.TextLines;
import io.logreel.storage.model.InvalidInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "translate",
        description = {
            "Print the offset in a restored topic for an offset in the archived one. Both mean the next record to read.",
            "It is for Flink, Spark and whatever else keeps offsets outside Kafka. Give the options that the restore had."
        },
        footer = {
            "  logreel translate /var/lib/logreel --bootstrap-server kafka:9092 --topic orders --partition 0 --offset 1200",
            "  logreel translate /var/lib/logreel offsets.jsonl --bootstrap-server kafka:9092"
        })
public final class Translate extends ReadingCommand {
    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "FILE",
            description =
                    "Many offsets: a JSON object with topic, partition and offset on each line. - is standard input.")
    private @Nullable Path file;

    @Mixin
    private ClusterOptions clusterOptions = new ClusterOptions();

    @Mixin
    private ReplayOptions replay = new ReplayOptions();

    @Option(names = "--offset", paramLabel = "N", description = "One offset, with one --topic and one --partition.")
    private @Nullable Long offset;

    @Mixin
    private TextInput input = new TextInput();

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        terminal.reserveOut();
        Selection selection = replay.selection();
        if (offset == null
                ? file == null
                : file != null
                        || selection.topics().size() != 1
                        || selection.partitions().size() != 1) {
            throw new InvalidInputException(
                    "Give either --offset with one --topic and one --partition, or a file of offsets.");
        }
        List<OffsetLine> lines = file != null
                ? read(file, terminal)
                : List.of(new OffsetLine(
                        new OffsetTranslation.Old(
                                selection.topics().get(0),
                                selection.partitions().get(0),
                                requireNonNull(offset)),
                        ""));
        ReplayPlan plan = replay.plan(archive(), terminal);
        Map<OffsetTranslation.Old, OffsetTranslation.New> translated;
        try (Cluster cluster = clusterOptions.connect();
                Progress progress = Progress.ofRecords(terminal, "Reading", plan.estimatedRecords());
                Comparison comparison = new Comparison(cluster, replay.append(), progress)) {
            translated = OffsetTranslation.translate(
                    plan, comparison, lines.stream().map(OffsetLine::offset).collect(Collectors.toSet()));
        }
        try (JsonGenerator out = Json.to(terminal)) {
            for (OffsetLine line : lines) {
                OffsetTranslation.New found = requireNonNull(translated.get(line.offset()));
                if (file != null) {
                    line.print(out, found);
                } else {
                    out.writeRaw(found.offset() + "\n");
                }
            }
        }
        List<String> doubts = translated.values().stream()
                .flatMap(found -> found.doubt().stream())
                .distinct()
                .sorted()
                .toList();
        doubts.forEach(doubt -> terminal.warn("NOT exact, though it skips no restored record: " + doubt));
        return doubts.isEmpty();
    }

    private List<OffsetLine> read(Path from, Terminal terminal) throws IOException {
        try (TextLines lines = input.open(from, terminal, OffsetLine.MAX_BYTES)) {
            List<OffsetLine> read = OffsetLine.readAll(lines);
            if (read.isEmpty()) {
                throw new InvalidInputException("Cannot use " + from + ". It holds no offsets.");
            }
            return read;
        } catch (BadLineException e) {
            throw new InvalidInputException("Cannot use " + from + ". " + e.getMessage(), e);
        }
    }
}
