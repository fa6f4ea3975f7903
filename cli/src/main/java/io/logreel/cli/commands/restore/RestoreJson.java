package io.logreel.cli.commands.restore;

import io.logreel.cli.terminal.Json;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.Parse;
import io.logreel.core.recovery.AccessRestore;
import io.logreel.core.recovery.FinalSettings;
import io.logreel.core.recovery.GroupRestore;
import io.logreel.core.recovery.Recovery;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.storage.ArchivedTopic;
import io.logreel.wire.restore.Restore;
import io.logreel.wire.restore.TopicRestore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What a restore has done, for programs. */
final class RestoreJson {
    private final Restore restore;
    private final boolean dryRun;
    private final Optional<String> checkpoint;
    private final List<Map<String, Object>> topics;
    private final long toWrite;
    private Optional<Recovery.Result> result = Optional.empty();
    private List<GroupRestore.Report> groups = List.of();
    private final List<String> withoutConfigs = new ArrayList<>();
    private Optional<AccessRestore> access = Optional.empty();

    /** Before anything is written. */
    RestoreJson(ReplayPlan plan, Restore restore, boolean dryRun) {
        List<TopicRestore> planned = restore.topics();
        this.restore = restore;
        this.dryRun = dryRun;
        this.checkpoint = plan.checkpoint().map(found -> String.valueOf(found.time()));
        this.toWrite = planned.stream().mapToLong(TopicRestore::remaining).sum();
        this.topics = planned.stream()
                .map(topic -> Json.object(
                        "name",
                        topic.target().name(),
                        "from",
                        topic.target().topics().stream()
                                .map(ArchivedTopic::toString)
                                .toList(),
                        "existed",
                        topic.exists(),
                        "partitions",
                        topic.partitionCount(),
                        "replicationFactor",
                        Optional.of(topic.replicas()).filter(count -> count > 0),
                        "records",
                        topic.records(),
                        "toWrite",
                        topic.remaining(),
                        "compression",
                        topic.codec().toString(),
                        "heldBack",
                        topic.settings()
                                .<Map<String, String>>map(FinalSettings::heldBack)
                                .orElse(Map.of()),
                        "inherited",
                        topic.settings()
                                .<Map<String, String>>map(FinalSettings::inherited)
                                .orElse(Map.of()),
                        "differingConfigs",
                        topic.configs().differing(),
                        "configNotes",
                        topic.configs().notes(),
                        "problems",
                        topic.problems()))
                .toList();
    }

    long toWrite() {
        return toWrite;
    }

    void planned(Optional<AccessRestore> plan) {
        access = plan;
    }

    void groupsDealtWith(List<GroupRestore.Report> reports) {
        groups = reports;
    }

    void settingsRefused(String topic) {
        withoutConfigs.add(topic);
    }

    void ended(Recovery.Result outcome) {
        result = Optional.of(outcome);
    }

    void print(Terminal terminal, boolean ok) throws IOException {
        Optional<AccessRestore> applied =
                access.filter(any -> result.filter(Recovery.Result::complete).isPresent());
        Json.print(
                terminal,
                Json.object(
                        "ok",
                        ok,
                        "dryRun",
                        dryRun,
                        "records",
                        result.isPresent() ? toWrite : 0,
                        "partitionsChecked",
                        result.map(Recovery.Result::partitions).orElse(0),
                        "checkProblems",
                        result.map(Recovery.Result::problems).orElse(List.of()),
                        "checkpoint",
                        checkpoint,
                        "topics",
                        topics,
                        "groups",
                        groups.stream()
                                .map(report -> Json.object(
                                        "name",
                                        report.group().name(),
                                        "kind",
                                        Parse.nameOf(report.group().kind()),
                                        "status",
                                        Parse.nameOf(report.status()),
                                        "exact",
                                        report.moves().stream()
                                                .allMatch(move -> move.doubt().isEmpty()),
                                        "failure",
                                        Optional.of(report.failure()).filter(why -> !why.isEmpty())))
                                .toList(),
                        "skippedInput",
                        restore.skippedInput().stream()
                                .map(skipped -> Json.object(
                                        "group", skipped.group().name(),
                                        "kind", Parse.nameOf(skipped.group().kind()),
                                        "topic", skipped.target(),
                                        "partition", skipped.first().number(),
                                        "records", skipped.records(),
                                        "generation", skipped.first().topic().generation(),
                                        "fromOffset", skipped.offset()))
                                .toList(),
                        "deletedGroups",
                        restore.groups().deleted().stream()
                                .map(found -> Json.object(
                                        "name", found.group().name(),
                                        "kind", Parse.nameOf(found.group().kind()),
                                        "checkpoint", String.valueOf(found.checkpoint())))
                                .toList(),
                        "topicsWithoutConfigs",
                        withoutConfigs,
                        "aclsCreated",
                        applied.map(plan -> plan.acls().size()).orElse(0),
                        "quotasSet",
                        applied.map(plan -> plan.quotas().size()).orElse(0),
                        "scramUsersToCreate",
                        access.map(AccessRestore::users).orElse(Map.of())));
    }
}
