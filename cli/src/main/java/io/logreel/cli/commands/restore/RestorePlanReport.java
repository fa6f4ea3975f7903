package io.logreel.cli.commands.restore;

import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Terminal;
import io.logreel.cli.terminal.TextTable;
import io.logreel.core.Codec;
import io.logreel.core.recovery.FinalSettings;
import io.logreel.storage.ArchivedTopic;
import io.logreel.wire.restore.DiskEstimate;
import io.logreel.wire.restore.TopicRestore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Shows what a restore is going to do. */
final class RestorePlanReport {
    private RestorePlanReport() {}

    /** False if the plan cannot be carried out. */
    static boolean print(Terminal terminal, List<TopicRestore> topics) throws IOException {
        boolean brief = terminal.summarizes(topics.size());
        if (brief) {
            printSummary(terminal, topics);
        } else {
            printTable(terminal, topics);
        }
        Map<String, List<String>> byNote = new LinkedHashMap<>();
        for (TopicRestore topic : topics) {
            for (String note : notes(topic)) {
                if (brief) {
                    byNote.computeIfAbsent(
                                    note.replaceFirst(", as (the oldest|a partition) .*", "."),
                                    any -> new ArrayList<>())
                            .add(topic.target().name());
                } else {
                    terminal.say(topic.target().name() + ": " + note);
                }
            }
            topic.problems().forEach(problem -> terminal.warn(topic.target().name() + ": " + problem));
        }
        byNote.forEach((note, names) -> terminal.say(HumanFormat.some(names) + ": " + note));
        boolean possible = topics.stream().allMatch(topic -> topic.problems().isEmpty());
        if (possible) {
            printDisk(terminal, topics);
        }
        return possible;
    }

    private static void printTable(Terminal terminal, List<TopicRestore> topics) throws IOException {
        TextTable table = new TextTable(
                terminal, "TOPIC", "FROM", ">PARTITIONS", ">REPLICAS", ">RECORDS", ">TO WRITE", ">GROUPS", "ACTION");
        for (TopicRestore topic : topics) {
            table.add(
                    topic.target().name(),
                    topic.target().topics().stream()
                            .map(ArchivedTopic::toString)
                            .collect(Collectors.joining(",")),
                    topic.partitionCount(),
                    topic.replicas() < 0 ? "default" : topic.replicas(),
                    HumanFormat.number(topic.records()),
                    HumanFormat.number(topic.remaining()),
                    topic.groupCount(),
                    action(topic));
        }
        table.flush();
    }

    private static void printSummary(Terminal terminal, List<TopicRestore> topics) throws IOException {
        TextTable table = new TextTable(terminal, "ACTION", ">TOPICS", ">PARTITIONS", ">RECORDS", ">TO WRITE");
        for (Map.Entry<String, List<TopicRestore>> same : topics.stream()
                .collect(Collectors.groupingBy(RestorePlanReport::action, TreeMap::new, Collectors.toList()))
                .entrySet()) {
            table.add(
                    same.getKey(),
                    HumanFormat.number(same.getValue().size()),
                    HumanFormat.number(same.getValue().stream()
                            .mapToLong(TopicRestore::partitionCount)
                            .sum()),
                    HumanFormat.number(same.getValue().stream()
                            .mapToLong(TopicRestore::records)
                            .sum()),
                    HumanFormat.number(same.getValue().stream()
                            .mapToLong(TopicRestore::remaining)
                            .sum()));
        }
        table.flush();
        terminal.say("For a line for each topic, pipe the output, as in '| less'.");
    }

    private static void printDisk(Terminal terminal, List<TopicRestore> topics) throws IOException {
        List<String> codecs = topics.stream()
                .filter(topic -> topic.remaining() > 0)
                .map(TopicRestore::codec)
                .distinct()
                .sorted()
                .map(Codec::toString)
                .toList();
        if (!codecs.isEmpty()) {
            DiskEstimate disk = DiskEstimate.of(topics);
            terminal.say("The brokers need about %s of disk, replicas included. Compression: %s.%s"
                    .formatted(
                            HumanFormat.bytes(disk.bytes()),
                            String.join(", ", codecs),
                            codecs.equals(List.of("zstd")) || disk.withZstd() >= disk.bytes()
                                    ? ""
                                    : " If all consumers can read zstd, --compression zstd is fastest, and needs about "
                                            + HumanFormat.bytes(disk.withZstd()) + "."));
        }
    }

    private static String action(TopicRestore topic) {
        if (!topic.problems().isEmpty()) {
            return "refuse";
        }
        return !topic.exists() ? "create" : topic.remaining() == 0 ? "nothing to write" : "continue";
    }

    private static List<String> notes(TopicRestore topic) {
        List<String> notes = new ArrayList<>();
        topic.target()
                .settings()
                .filter(original -> topic.hasTooFewBrokers())
                .ifPresent(original -> notes.add("it had " + original.replicationFactor()
                        + " replicas, which this cluster has too few brokers for."));
        notes.addAll(topic.configs().notes());
        if (topic.exists()
                && topic.target().partitions().stream()
                        .anyMatch(part -> part.bounds().toTime() != Long.MAX_VALUE)) {
            String remedy = " To put a compacted topic's keys back as they were, use 'logreel rollback'.";
            if (topic.records() > 0 && topic.remaining() == 0) {
                notes.add("it has the records from before that time already, and a restore undoes no later ones."
                        + remedy);
            } else if (topic.settings().isEmpty() && wasCompacted(topic)) {
                notes.add("a restore only adds records, so keys that are newer than that time stay." + remedy);
            }
        }
        return notes;
    }

    private static boolean wasCompacted(TopicRestore topic) {
        return topic.target()
                .settings()
                .flatMap(settings -> settings.effective(FinalSettings.POLICY))
                .orElse("")
                .contains("compact");
    }
}
