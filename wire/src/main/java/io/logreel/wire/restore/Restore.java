package io.logreel.wire.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.core.Codec;
import io.logreel.core.Parse;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.TopicConfigs;
import io.logreel.core.cluster.TopicReader;
import io.logreel.core.recovery.ArchivedGroups;
import io.logreel.core.recovery.Comparison;
import io.logreel.core.recovery.ConfigPreviews;
import io.logreel.core.recovery.GroupMove;
import io.logreel.core.recovery.SkippedInput;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.TargetPlan;
import io.logreel.core.replay.Targets;
import io.logreel.core.replay.Throttle;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.InvalidInputException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.ListIterator;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.NewTopic;

/** Brings topics back. Each step can be repeated, so a restore that was killed is finished by running it again. */
public final class Restore {
    /**
     * @param append whether a topic may hold other records already
     * @param partitionCount of the topics that are created; 0 for the archived one
     * @param keepCleanupPolicy whether they are created with their own, instead of getting it at the end
     * @param codec for all topics, instead of the one that each had
     */
    public record Options(
            boolean append,
            int partitionCount,
            boolean keepCleanupPolicy,
            Optional<Codec> codec,
            ArchivedGroups.Request groups,
            Shape shape) {}

    /**
     * How the topics that are created differ from the archived ones.
     *
     * @param replicas 0 for the archived number
     */
    public record Shape(int replicas, Map<String, String> configs) {
        public static final Shape ARCHIVED = new Shape(0, Map.of());
    }

    private final Cluster cluster;
    private final Options options;
    private final ArchivedGroups groups;
    private final List<SkippedInput> skipped;
    private final Map<String, List<ArchivedTopic>> archivedById = new HashMap<>();
    private final List<TopicRestore> topics;

    /** Works out the plan, and writes nothing. */
    public Restore(Cluster cluster, Archive archive, ReplayPlan plan, Options options) throws IOException {
        this.cluster = cluster;
        this.options = options;
        this.groups = new ArchivedGroups(archive, plan, options.groups());
        Map<String, LiveTopic> live =
                cluster.describe(plan.targets().stream().map(TargetPlan::name).toList());
        archive.topics(live::containsKey)
                .forEach(topic -> archivedById
                        .computeIfAbsent(topic.metadata().topicId(), any -> new ArrayList<>())
                        .add(topic));
        this.skipped = SkippedInput.of(plan, groups);
        plan.readTables();
        this.topics = plan(plan.targets(), live);
    }

    public List<TopicRestore> topics() {
        return topics;
    }

    public ArchivedGroups groups() {
        return groups;
    }

    public List<SkippedInput> skippedInput() {
        return skipped;
    }

    /** Creates the topics that are missing, and returns once every record is acknowledged. */
    public void write(Throttle throttle, LongConsumer progress) throws IOException {
        checkNoProblems(" cannot take the records");
        List<NewTopic> missing =
                topics.stream().flatMap(topic -> topic.toCreate().stream()).toList();
        Set<String> createdByOthers = cluster.create(missing);
        Map<String, LiveTopic> live =
                cluster.describeExisting(missing.stream().map(NewTopic::name).toList());
        for (ListIterator<TopicRestore> all = topics.listIterator(); all.hasNext(); ) {
            TopicRestore topic = all.next();
            if (createdByOthers.contains(topic.target().name())) {
                all.set(plan(
                                List.of(topic.target()),
                                Map.of(
                                        topic.target().name(),
                                        live.get(topic.target().name())))
                        .get(0));
            } else if (!topic.exists()) {
                topic.created(requireNonNull(live.get(topic.target().name())));
            }
        }
        checkNoProblems(
                " was created by something else after the plan was made, perhaps by a client through auto-creation");
        new RestoreWriter(cluster, topics, throttle, progress).run();
        Targets.checkUnchanged(cluster, topics.stream().map(TopicRestore::live).toList());
    }

    /** After {@link #write}. */
    public List<GroupMove> groupMoves() throws IOException {
        List<GroupMove> moves = new ArrayList<>();
        try (Comparison comparison = new Comparison(cluster, true, records -> {})) {
            for (TopicRestore topic : topics) {
                moves.addAll(topic.moves(comparison));
            }
        }
        return moves;
    }

    /** Comes last, as compaction and retention may start on the records at once. Returns the failures, by topic. */
    public SortedMap<String, ClusterException> applySettings() {
        SortedMap<String, ClusterException> failures = new TreeMap<>(cluster.configs()
                .change(topics.stream()
                        .flatMap(topic -> topic.finalChange().stream())
                        .toList()));
        List<TopicConfigs.Change> again = topics.stream()
                .filter(topic -> Optional.ofNullable(failures.get(topic.target().name()))
                        .filter(ClusterException::isRefusedConfig)
                        .isPresent())
                .flatMap(topic -> topic.finalChangeKeepingPolicy().stream())
                .toList();
        again.forEach(change -> failures.remove(change.topic()));
        failures.putAll(cluster.configs().change(again));
        return failures;
    }

    private List<TopicRestore> plan(List<TargetPlan> targets, Map<String, LiveTopic> live) throws IOException {
        TargetStates states = TargetStates.of(cluster, live);
        ConfigPreviews previews = new ConfigPreviews(cluster);
        checkShape(targets.get(0).name(), states.brokers(), previews);
        List<TopicRestore> planned = new ArrayList<>();
        try (TopicReader reader = new TopicReader(cluster)) {
            for (TargetPlan target : targets) {
                LiveTopic topic = live.get(target.name());
                planned.add(new TopicRestore(
                        target,
                        states,
                        previews,
                        topic == null ? List.of() : archivedById.getOrDefault(topic.id(), List.of()),
                        reader,
                        groups,
                        options));
            }
        }
        Map<String, Map<String, String>> configs = new HashMap<>(states.effective());
        configs.putAll(cluster.configs()
                .preview(planned.stream()
                        .flatMap(topic -> topic.toCreate().stream())
                        .toList()));
        Optional<Codec> chosen = options.codec()
                .or(() -> cluster.property("compression.type").map(name -> Parse.choice(name, Codec.class)));
        for (TopicRestore topic : planned) {
            Map<String, String> effective =
                    requireNonNull(configs.get(topic.target().name()));
            // A broker compresses every batch again unless it comes in the topic's own codec.
            Codec codec = Codec.named(effective.get("compression.type"))
                    .or(() -> chosen)
                    .or(() -> Codec.named(options.shape().configs().get("compression.type")))
                    .or(topic.target()::codec)
                    .orElse(Codec.NONE);
            topic.useFormat(BatchFormat.of(codec, effective, cluster.properties()));
        }
        return planned;
    }

    private void checkShape(String topic, int brokers, ConfigPreviews previews) throws ClusterException {
        if (options.shape().replicas() > brokers) {
            throw new InvalidInputException("The replication factor is %d, and the cluster has only %d %s."
                    .formatted(options.shape().replicas(), brokers, brokers == 1 ? "broker" : "brokers"));
        }
        Set<String> refused = options.shape().configs().isEmpty()
                ? Set.of()
                : previews.refusedAmong(topic, options.shape().configs());
        if (!refused.isEmpty()) {
            throw new InvalidInputException("The cluster does not know these topic configs, or refuses their values: "
                    + String.join(", ", new TreeSet<>(refused)) + ".");
        }
    }

    private void checkNoProblems(String circumstance) throws ClusterException {
        String refusals = topics.stream()
                .filter(topic -> !topic.problems().isEmpty())
                .map(topic ->
                        "The topic " + topic.target().name() + circumstance + ". " + String.join(" ", topic.problems()))
                .collect(Collectors.joining(" "));
        if (!refusals.isEmpty()) {
            throw new ClusterException(refusals + " No record was written.");
        }
    }
}
