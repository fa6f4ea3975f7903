package io.logreel.cli.status;

import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Json;
import io.logreel.cli.terminal.Terminal;
import io.logreel.cli.terminal.TextTable;
import io.logreel.core.Parse;
import io.logreel.storage.model.Checkpoint;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** A status on one screen, or as JSON. */
public final class StatusReport {
    private static final int SHOWN = 10;

    private StatusReport() {}

    public static void print(Terminal terminal, ArchiveStatus status) throws IOException {
        terminal.say(status.verdict());
        status.problems().stream().limit(SHOWN).forEach(problem -> terminal.say("  " + problem));
        terminal.say("");
        int width =
                status.facts().keySet().stream().mapToInt(String::length).max().orElse(0);
        status.facts().forEach((label, fact) -> terminal.say(label + " ".repeat(width + 2 - label.length()) + fact));
        terminal.say("");
        List<TopicStatus> topics = status.topics();
        int shown = terminal.summarizes(topics.size()) ? SHOWN : topics.size();
        TextTable table = new TextTable(
                terminal,
                "TOPIC",
                "COMPLETE",
                ">RECORDS",
                ">SIZE",
                ">GAPS",
                status.lag().isPresent() ? ">BEHIND" : "");
        for (TopicStatus topic : topics.subList(0, shown)) {
            table.add(
                    topic.name(),
                    status.ago(status.completeAt(topic)),
                    HumanFormat.number(topic.records()),
                    HumanFormat.bytes(topic.bytes()),
                    topic.gapCount(),
                    status.behind(topic));
        }
        table.flush();
        if (shown < topics.size()) {
            terminal.say("And " + HumanFormat.count(topics.size() - (long) shown, "topic")
                    + " that were complete no earlier. Pipe the output to see all.");
        }
    }

    public static void printJson(Terminal terminal, ArchiveStatus status) throws IOException {
        Json.print(
                terminal,
                Json.object(
                        "ok",
                        status.problems().isEmpty(),
                        "problems",
                        status.problems(),
                        "time",
                        status.now(),
                        "records",
                        status.sum(TopicStatus::records),
                        "storedBytes",
                        status.sum(TopicStatus::bytes),
                        "bytesOfLastDay",
                        status.sum(TopicStatus::bytesOfLastDay),
                        "checkpoints",
                        Json.object(
                                "atLeastOnce",
                                status.checkpoint(Checkpoint.Kind.AT_LEAST_ONCE),
                                "exactlyOnce",
                                status.checkpoint(Checkpoint.Kind.EXACTLY_ONCE)),
                        "lastBackup",
                        status.lastBackup()
                                .map(run -> Json.object("state", Parse.nameOf(run.state()), "time", run.time())),
                        "remotes",
                        status.remotes().stream()
                                .map(remote -> Json.object(
                                        "url",
                                        remote.remote(),
                                        "version",
                                        remote.version(),
                                        "completeAt",
                                        Optional.of(remote.completeAt()).filter(time -> time >= 0)))
                                .toList(),
                        "notBackedUp",
                        status.lag().map(ClusterLag::notBackedUp),
                        "topics",
                        status.topics().stream()
                                .sorted(Comparator.comparing(TopicStatus::name))
                                .map(topic -> Json.object(
                                        "name",
                                        topic.name(),
                                        "generation",
                                        topic.topic().generation(),
                                        "completeAt",
                                        status.completeAt(topic),
                                        "records",
                                        topic.records(),
                                        "storedBytes",
                                        topic.bytes(),
                                        "gaps",
                                        topic.gapCount(),
                                        "damaged",
                                        !topic.damage().isEmpty(),
                                        "behind",
                                        status.lag().map(lag -> lag.behind().get(topic.name()))))
                                .toList()));
    }
}
