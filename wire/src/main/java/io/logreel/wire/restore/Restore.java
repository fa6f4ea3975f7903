package io.logreel.wire.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.core.Codec;
import io.logreel.core.Parse;
import io.logreel.core.Time;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.TopicCreation;
import io.logreel.core.recovery.ArchivedGroups;
import io.logreel.core.recovery.Comparison;
import io.logreel.core.recovery.ConfigPreviews;
import io.logreel.core.recovery.GroupMove;
import io.logreel.core.recovery.RecoveryCheck;
import io.logreel.core.recovery.RestoredTopic;
import io.logreel.core.recovery.SkippedInput;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.TargetPlan;
import io.logreel.core.replay.Throttle;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.threads.Daemons;
import io.logreel.wire.net.BrokerConnections;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.ListIterator;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.NewTopic;

/** The plan of the {@code restore} command, and its way of creating the topics and writing their records. */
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

    private static final Duration DEFAULT_TIMEOUT = Duration.ofMinutes(2);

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

    /** Creates the topics that are missing, and returns once their logs show that they have every record. */
    public List<RestoredTopic> write(Throttle throttle, LongConsumer progress) throws IOException {
        checkNoProblems(" cannot take the records");
        // Time has passed since the plan was made.
        topics.stream()
                .filter(TopicRestore::exists)
                .forEach(topic -> topic.progress().doubt());
        create();
        ExecutorService builders =
                Executors.newFixedThreadPool(BuilderPool.THREADS, Daemons.named("logreel-batch-builder"));
        try (BrokerConnections brokers = new BrokerConnections(cluster)) {
            Duration timeout =
                    cluster.property("delivery.timeout.ms").map(Parse::duration).orElse(DEFAULT_TIMEOUT);
            new RestoreWriter(
                            brokers,
                            Time.SYSTEM,
                            new RestoreWriter.Settings(timeout, throttle, builders),
                            topics.stream().map(TopicRestore::progress).toList(),
                            progress)
                    .run();
        } catch (ClusterException e) {
            throw withHarmfulConfigs(e);
        } finally {
            builders.shutdownNow();
        }
        return topics.stream().map(TopicRestore::restored).toList();
    }

    /** After {@link #write}: what has gone wrong since in topics that may have other records, in sentences. */
    public List<String> checkAmongOthers() throws IOException {
        if (!options.append()) {
            return List.of();
        }
        try (BrokerConnections brokers = new BrokerConnections(cluster)) {
            return new ProgressFinder(brokers)
                    .findAgain(topics.stream().map(TopicRestore::progress).toList());
        }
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

    /** The log shows that records are gone, and the configs may show why. */
    private ClusterException withHarmfulConfigs(ClusterException failure) throws ClusterException {
        TopicRestore stopped = topics.stream()
                .filter(topic -> topic.progress().obstacle().isPresent())
                .findFirst()
                .orElse(null);
        if (stopped == null) {
            return failure;
        }
        String name = stopped.target().name();
        return RecoveryCheck.ofConfigs(
                        stopped.restored(),
                        requireNonNull(cluster.configs().effective(Set.of(name)).get(name)))
                .stream()
                .map(cause -> new ClusterException(failure.getMessage() + " " + cause))
                .findFirst()
                .orElse(failure);
    }

    private void create() throws IOException {
        List<NewTopic> missing =
                topics.stream().flatMap(topic -> topic.toCreate().stream()).toList();
        TopicCreation.Created created = cluster.creation().create(missing);
        for (ListIterator<TopicRestore> all = topics.listIterator(); all.hasNext(); ) {
            TopicRestore topic = all.next();
            LiveTopic live = created.topics().get(topic.target().name());
            if (live != null && created.byOthers().contains(live.name())) {
                all.set(plan(List.of(topic.target()), Map.of(live.name(), live)).get(0));
            } else if (live != null) {
                topic.progress().createdAs(live);
            }
        }
        checkNoProblems(
                " was created by something else after the plan was made, perhaps by a client through auto-creation");
    }

    private List<TopicRestore> plan(List<TargetPlan> targets, Map<String, LiveTopic> live) throws IOException {
        TargetStates states = TargetStates.of(cluster, live);
        ConfigPreviews previews = new ConfigPreviews(cluster);
        checkShape(targets.get(0).name(), states.brokers(), previews);
        List<TopicRestore> planned = new ArrayList<>();
        for (TargetPlan target : targets) {
            planned.add(new TopicRestore(target, states, previews, groups, options));
        }
        if (!live.isEmpty()) {
            try (BrokerConnections brokers = new BrokerConnections(cluster)) {
                ProgressFinder finder = new ProgressFinder(brokers);
                finder.findAll(planned.stream()
                        .filter(TopicRestore::isReadable)
                        .map(TopicRestore::progress)
                        .toList());
                finder.findHoles(planned.stream()
                        .filter(TopicRestore::needsCheckForHoles)
                        .map(TopicRestore::progress)
                        .toList());
            }
        }
        for (TopicRestore topic : planned) {
            LiveTopic existing = live.get(topic.target().name());
            topic.check(existing == null ? List.of() : archivedById.getOrDefault(existing.id(), List.of()));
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
            topic.progress().useFormat(BatchFormat.of(codec, effective, cluster.properties()));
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
