package io.logreel.core.recovery;

import static java.util.Objects.requireNonNull;

import io.logreel.core.Time;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.TopicConfigs;
import io.logreel.core.cluster.Watermarks;
import io.logreel.core.replay.Targets;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.common.TopicPartition;

/**
 * The order of a recovery, for the command and the source alike: topics and records, a check, groups, settings, the check
 * again, and ACLs and quotas. Each step can be repeated, so one that was cut short is finished by running it again.
 */
public final class Recovery {
    /** How long a broker may take to hear of a change of configs. */
    private static final Duration CONFIG_DELAY = Duration.ofSeconds(15);

    private static final Duration RETRY_PAUSE = Duration.ofMillis(100);

    /** How the records get into the topics. */
    public interface Records {
        /** Creates the topics that are missing, and returns once all records are in. */
        List<RestoredTopic> write() throws IOException;

        /** After that. */
        List<GroupMove> groupMoves() throws IOException;

        /** What has gone wrong with them since, and that first offsets and ends do not show. */
        default List<String> problems() throws IOException {
            return List.of();
        }
    }

    /** Hears of each step as it ends. */
    public interface Listener {
        /** Returns whether the groups are as they should be. */
        boolean groupsDealtWith(List<GroupRestore.Report> reports) throws IOException;

        void settingsRefused(String topic, ClusterException failure);
    }

    /**
     * @param problems what a check has found, in sentences. After the first check has found any, nothing more is done.
     * @param partitions how many were checked
     * @param complete whether every step is done, the last included
     */
    public record Result(List<String> problems, int partitions, boolean groupsDealtWith, boolean complete) {}

    private final Cluster cluster;
    private final GroupRestore.Permission permission;
    private final Listener listener;

    public Recovery(Cluster cluster, GroupRestore.Permission permission, Listener listener) {
        this.cluster = cluster;
        this.permission = permission;
        this.listener = listener;
    }

    public Result run(Records records, Optional<AccessRestore> access) throws IOException {
        List<RestoredTopic> topics = records.write();
        int partitions =
                topics.stream().mapToInt(topic -> topic.partitions().size()).sum();
        // This can take long, and the check must be fresh when the groups are set.
        List<GroupMove> moves = records.groupMoves();
        List<String> problems = checkRecords(topics, records);
        Map<String, TopicConfigs.Own> configs = configsOf(topics);
        for (RestoredTopic topic : topics) {
            problems.addAll(RecoveryCheck.ofConfigs(
                    topic, requireNonNull(configs.get(topic.name())).effective()));
        }
        if (!problems.isEmpty()) {
            return new Result(problems, partitions, false, false);
        }

        // The groups first: compaction and retention may start on the records at once.
        boolean groupsDone = listener.groupsDealtWith(GroupRestore.run(cluster, moves, permission));
        Map<String, TopicConfigs.Change> changes = new HashMap<>();
        SortedMap<String, ClusterException> refused = applySettings(topics, configs, changes);
        refused.forEach(listener::settingsRefused);
        changes.keySet().removeAll(refused.keySet());

        problems.addAll(checkFinalConfigs(topics, changes));
        problems.addAll(checkRecords(topics, records));
        boolean complete = groupsDone && refused.isEmpty() && problems.isEmpty();
        // An ACL could lock out the run that finishes the rest.
        if (complete && access.isPresent()) {
            access.get().apply(cluster);
        }
        return new Result(problems, partitions, true, complete);
    }

    private List<String> checkRecords(List<RestoredTopic> topics, Records records) throws IOException {
        Map<String, LiveTopic> live = Targets.checkUnchanged(
                cluster, topics.stream().map(RestoredTopic::live).toList());
        Map<TopicPartition, Watermarks> watermarks = cluster.offsets().watermarksOfAll(live.values());
        List<String> problems = new ArrayList<>();
        topics.forEach(topic -> problems.addAll(RecoveryCheck.ofOffsets(topic, watermarks)));
        problems.addAll(problems.isEmpty() ? records.problems() : List.of());
        return problems;
    }

    /** Returns the failures by topic, and notes what each topic was asked to change. */
    private SortedMap<String, ClusterException> applySettings(
            List<RestoredTopic> topics,
            Map<String, TopicConfigs.Own> configs,
            Map<String, TopicConfigs.Change> changes) {
        Map<String, TopicConfigs.Change> second = new HashMap<>();
        for (RestoredTopic topic : topics) {
            Map<String, String> current =
                    requireNonNull(configs.get(topic.name())).overrides();
            topic.settings().ifPresent(settings -> {
                changes.put(topic.name(), settings.changeFrom(topic.name(), current));
                settings.changeKeepingPolicy(topic.name(), current)
                        .ifPresent(change -> second.put(topic.name(), change));
            });
        }
        SortedMap<String, ClusterException> failures =
                new TreeMap<>(cluster.configs().change(List.copyOf(changes.values())));
        second.keySet()
                .removeIf(topic ->
                        !failures.containsKey(topic) || !failures.get(topic).isRefusedConfig());
        failures.keySet().removeAll(second.keySet());
        failures.putAll(cluster.configs().change(List.copyOf(second.values())));
        changes.putAll(second);
        return failures;
    }

    private List<String> checkFinalConfigs(List<RestoredTopic> topics, Map<String, TopicConfigs.Change> changes)
            throws ClusterException {
        List<RestoredTopic> unseen = new ArrayList<>(topics);
        List<String> problems = new ArrayList<>();
        for (long since = System.nanoTime(); !unseen.isEmpty(); ) {
            boolean late = Time.SYSTEM.hasPassed(CONFIG_DELAY, since);
            Map<String, TopicConfigs.Own> configs = configsOf(unseen);
            unseen.removeIf(topic -> {
                TopicConfigs.Own own = requireNonNull(configs.get(topic.name()));
                TopicConfigs.Change change = changes.get(topic.name());
                List<String> lacking =
                        change == null ? List.of() : RecoveryCheck.ofSettings(topic, change, own.overrides());
                if (!lacking.isEmpty() && !late) {
                    return false;
                }
                problems.addAll(lacking);
                problems.addAll(
                        RecoveryCheck.ofConfigs(change == null ? topic : topic.withItsSettings(), own.effective()));
                return true;
            });
            LockSupport.parkNanos(unseen.isEmpty() ? 0 : RETRY_PAUSE.toNanos());
        }
        return problems;
    }

    private Map<String, TopicConfigs.Own> configsOf(List<RestoredTopic> topics) throws ClusterException {
        return cluster.configs().own(topics.stream().map(RestoredTopic::name).toList());
    }
}
