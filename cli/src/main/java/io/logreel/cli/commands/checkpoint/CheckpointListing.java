package io.logreel.cli.commands.checkpoint;

import com.fasterxml.jackson.core.JsonGenerator;
import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Json;
import io.logreel.cli.terminal.Terminal;
import io.logreel.cli.terminal.TextTable;
import io.logreel.core.Parse;
import io.logreel.core.cluster.Group;
import io.logreel.storage.Archive;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CheckpointStatus;
import io.logreel.storage.model.DamageException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** An archive's checkpoints, oldest first, as a table or as JSON. */
public final class CheckpointListing {

    private record Row(
            long time,
            String kind,
            String whyNotExact,
            CheckpointStatus status,
            int topics,
            int partitions,
            long groups) {}

    private CheckpointListing() {}

    /** Of those that have one of the topics. False if one is damaged. */
    public static boolean print(Terminal terminal, Archive archive, Predicate<String> topics, boolean json)
            throws IOException {
        Checkpoints checkpoints = archive.checkpoints();
        List<Row> rows = new ArrayList<>();
        boolean intact = true;
        for (long time : checkpoints.times()) {
            try {
                Checkpoint checkpoint = checkpoints.read(time).orElse(null);
                if (checkpoint != null
                        && checkpoint.topics().stream()
                                .map(Checkpoint.Topic::name)
                                .anyMatch(topics)) {
                    rows.add(rowOf(checkpoint, checkpoints.statusOfKind(checkpoint)));
                }
            } catch (DamageException e) {
                terminal.warn(String.valueOf(e.getMessage()));
                intact = false;
            }
        }
        if (json) {
            printJson(terminal, rows);
        } else {
            printTable(terminal, rows);
        }
        return intact;
    }

    private static Row rowOf(Checkpoint checkpoint, CheckpointStatus status) {
        return new Row(
                checkpoint.time(),
                Parse.nameOf(checkpoint.kind()),
                checkpoint.whyNotExact(),
                status,
                checkpoint.topics().size(),
                checkpoint.topics().stream()
                        .mapToInt(topic -> topic.partitions().size())
                        .sum(),
                checkpoint.topics().stream()
                        .flatMap(topic -> Group.offsetsIn(topic.groups()).keySet().stream())
                        .distinct()
                        .count());
    }

    private static void printTable(Terminal terminal, List<Row> rows) throws IOException {
        TextTable table = new TextTable(terminal, "ID", "TIME", "KIND", ">TOPICS", ">PARTITIONS", ">GROUPS", "STATE");
        for (Row row : rows) {
            table.add(
                    row.time(),
                    HumanFormat.time(row.time()),
                    row.kind(),
                    HumanFormat.number(row.topics()),
                    HumanFormat.number(row.partitions()),
                    HumanFormat.number(row.groups()),
                    Parse.nameOf(row.status().state())
                            + (row.status().isComplete()
                                    ? ""
                                    : ": " + row.status().reason()));
        }
        table.flush();
        rows.stream()
                .filter(row -> !row.whyNotExact().isEmpty())
                .reduce((earlier, later) -> later)
                .ifPresent(row -> terminal.say(CheckpointCommand.describe(row.time(), row.whyNotExact())));
        terminal.say(HumanFormat.count(rows.size(), "checkpoint") + ". "
                + rows.stream()
                        .filter(row -> row.status().isComplete())
                        .reduce((earlier, later) -> later)
                        .map(row -> "The newest complete one is "
                                + HumanFormat.duration(Math.max(0, System.currentTimeMillis() - row.time())) + " old.")
                        .orElse("None is complete."));
    }

    private static void printJson(Terminal terminal, List<Row> rows) throws IOException {
        try (JsonGenerator json = Json.to(terminal).useDefaultPrettyPrinter()) {
            json.writeStartObject();
            json.writeArrayFieldStart("checkpoints");
            for (Row row : rows) {
                json.writeStartObject();
                json.writeStringField("id", String.valueOf(row.time()));
                json.writeNumberField("time", row.time());
                json.writeStringField("kind", row.kind());
                json.writeStringField("whyNotExact", row.whyNotExact().isEmpty() ? null : row.whyNotExact());
                json.writeStringField("state", Parse.nameOf(row.status().state()));
                json.writeStringField(
                        "reason",
                        row.status().isComplete() ? null : row.status().reason());
                json.writeNumberField("topics", row.topics());
                json.writeNumberField("partitions", row.partitions());
                json.writeNumberField("groups", row.groups());
                json.writeEndObject();
            }
            json.writeEndArray();
            json.writeEndObject();
            json.writeRaw('\n');
        }
    }
}
