package io.logreel.cli.listing;

import com.fasterxml.jackson.core.JsonGenerator;
import io.logreel.cli.terminal.Columns;
import io.logreel.cli.terminal.Json;
import io.logreel.cli.terminal.Terminal;
import io.logreel.cli.terminal.Words;
import io.logreel.connect.cluster.Group;
import io.logreel.connect.config.Parse;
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
    private static final String KIND = "at-least-once";

    private record Row(long time, CheckpointStatus status, int topics, int partitions, long groups) {}

    private CheckpointListing() {}

    /** Of those that have one of the topics. False if one is damaged. */
    public static boolean print(Terminal terminal, Archive archive, Predicate<String> topics, boolean json)
            throws IOException {
        Checkpoints checkpoints = archive.checkpoints();
        List<Row> rows = new ArrayList<>();
        boolean sound = true;
        for (long time : checkpoints.times()) {
            try {
                Checkpoint checkpoint = checkpoints.read(time).orElse(null);
                if (checkpoint != null
                        && checkpoint.topics().stream()
                                .map(Checkpoint.Topic::name)
                                .anyMatch(topics)) {
                    rows.add(rowOf(checkpoint, checkpoints.status(checkpoint)));
                }
            } catch (DamageException e) {
                terminal.warn(String.valueOf(e.getMessage()));
                sound = false;
            }
        }
        if (json) {
            printJson(terminal, rows);
        } else {
            printTable(terminal, rows);
        }
        return sound;
    }

    private static Row rowOf(Checkpoint checkpoint, CheckpointStatus status) {
        return new Row(
                checkpoint.time(),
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
        Columns table = new Columns(terminal, "ID", "TIME", "KIND", ">TOPICS", ">PARTITIONS", ">GROUPS", "STATE");
        for (Row row : rows) {
            table.add(
                    row.time(),
                    Words.time(row.time()),
                    KIND,
                    Words.number(row.topics()),
                    Words.number(row.partitions()),
                    Words.number(row.groups()),
                    Parse.nameOf(row.status().state())
                            + (row.status().isComplete()
                                    ? ""
                                    : ": " + row.status().reason()));
        }
        table.flush();
        terminal.say(Words.count(rows.size(), "checkpoint") + ". "
                + rows.stream()
                        .filter(row -> row.status().isComplete())
                        .reduce((earlier, later) -> later)
                        .map(row -> "The newest complete one is "
                                + Words.duration(Math.max(0, System.currentTimeMillis() - row.time())) + " old.")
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
                json.writeStringField("kind", KIND);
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
