package io.logreel.connect.source;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.common.ConfigValidator;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.replay.GenerationChoice;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.PartitionReader;
import io.logreel.core.replay.Replay;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.TargetPlan;
import io.logreel.core.replay.Targets;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.Gap;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.storage.OffsetStorageReader;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Opens the readers that are a task's share, with their targets made ready, and knows where each one's records go. */
final class Routes {
    private static final Logger LOG = LoggerFactory.getLogger(Routes.class);

    record Route(LiveTopic target, SourceOffset offsets, RoutedTopics.Check routing) {}

    private final Archive archive;
    private final Map<String, String> config;
    private final Cluster cluster;
    private final OffsetStorageReader offsets;
    private final Map<PartitionReader, Route> routes = new ConcurrentHashMap<>();

    /** Of the records in the segments that the plans take in, those that are not to be sent. */
    private final AtomicLong passedOver = new AtomicLong();

    private final Set<String> opened = new HashSet<>();
    private final Set<String> gapsLogged = new HashSet<>();
    private final RoutedTopics routed;
    private boolean anyPostponed;

    Routes(Archive archive, Map<String, String> config, Cluster cluster, OffsetStorageReader offsets) {
        this.archive = archive;
        this.config = config;
        this.cluster = cluster;
        this.offsets = offsets;
        this.routed = new RoutedTopics(cluster, config);
    }

    /** Those that it has not opened before. Every task checks the whole plan, so that none writes while another refuses. */
    List<PartitionReader> open(ReplayPlan plan) throws IOException {
        // The original configs, which the topics may have by now, need not be fit for a replay.
        if (SourceSettings.RESTORE_SETTINGS.get(config)
                && SourceOffset.areAllComplete(
                        offsets,
                        archive.id(),
                        plan,
                        cluster.describe(
                                plan.targets().stream().map(TargetPlan::name).toList()))) {
            return List.of();
        }
        plan.targets().forEach(target -> ProducerRules.checkLimits(config, target.summary()));
        Map<String, LiveTopic> targets = Targets.prepare(cluster, plan.targets(), SourceSettings.atEnd(config));
        ProducerRules.checkBatchSize(config, cluster, plan.targets());
        checkNoneSupersededMidway(plan, targets);
        checkNoOtherGenerationReplayed(plan, targets);
        boolean follows = SourceSettings.atEnd(config) == Replay.AtEnd.FOLLOW;
        Predicate<PartitionPlan> postponed = partition -> follows && partition.mayStillRepeat();
        anyPostponed = plan.partitions().stream().anyMatch(postponed);
        Assignment assignment = new Assignment(config);
        Map<PartitionPlan, Route> mine = new LinkedHashMap<>();
        for (TargetPlan target : plan.targets()) {
            LiveTopic topic = requireNonNull(targets.get(target.name()));
            for (PartitionPlan partition : target.partitions()) {
                if (assignment.includes(partition.partition())
                        && !postponed.test(partition)
                        && opened.add(partition.partition().toString())) {
                    mine.put(
                            partition,
                            new Route(
                                    topic,
                                    new SourceOffset(archive.id(), partition, topic, plan),
                                    routed.checkFor(target)));
                }
            }
        }
        // In one call, since each waits for the offsets topic to be read to its end.
        Map<Map<String, String>, Map<String, Object>> stored = offsets.offsets(
                mine.values().stream().map(route -> route.offsets().key()).toList());
        List<PartitionReader> readers = new ArrayList<>();
        for (Map.Entry<PartitionPlan, Route> entry : mine.entrySet()) {
            SourceOffset offsets = entry.getValue().offsets();
            long resume = offsets.resumeOffset(stored.get(offsets.key()));
            PartitionReader reader = new PartitionReader(entry.getKey(), resume);
            // This also reads a table now, and not in a poll, where a transaction could time out meanwhile.
            passedOver.addAndGet(
                    entry.getKey().summary().count() - entry.getKey().estimateFrom(resume));
            routes.put(reader, entry.getValue());
            readers.add(reader);
        }
        logNewGaps();
        return readers;
    }

    /** Whether a new generation is left to be opened once it has a record that the earlier ones do not have. */
    boolean hasPostponed() {
        return anyPostponed;
    }

    /** Throws if a transform has routed a record to a topic that cannot take it. */
    void checkRouting() {
        routed.throwIfRefused();
    }

    Route of(PartitionReader reader) {
        return requireNonNull(routes.get(reader));
    }

    int size() {
        return routes.size();
    }

    /** How many records this run is to send, with those that it has sent. Any thread may ask. */
    long estimatedRecords() {
        return routes.keySet().stream()
                        .mapToLong(reader -> reader.plan().summary().count())
                        .sum()
                - passedOver.get();
    }

    void logNewGaps() throws IOException {
        for (PartitionReader reader : routes.keySet()) {
            for (Gap gap : reader.plan().gaps()) {
                String sentence = gap.describeIn(reader.plan().partition().toString());
                if (gapsLogged.add(sentence)) {
                    LOG.warn("{} The replay goes on without them.", sentence);
                }
            }
        }
    }

    void checkTargetsUnchanged() throws ClusterException {
        Targets.checkUnchanged(
                cluster, routes.values().stream().map(Route::target).distinct().toList());
    }

    /** The later generation would be replayed from its start, on top of what the target has of the earlier one. */
    private void checkNoneSupersededMidway(ReplayPlan plan, Map<String, LiveTopic> targets) {
        for (GenerationChoice.Superseded superseded : plan.superseded()) {
            LiveTopic target = requireNonNull(targets.get(SourceSettings.TARGET_TOPIC
                    .get(config)
                    .of(superseded.earlier().name())));
            List<Map<String, String>> keys = superseded.earlier().partitions().stream()
                    .map(partition -> SourceOffset.keyOf(archive.id(), partition, target))
                    .toList();
            if (offsets.offsets(keys).values().stream().anyMatch(Objects::nonNull)) {
                throw new ConnectException("%s This connector has already replayed the earlier one into %s. %s"
                        .formatted(
                                superseded.describe(),
                                target.name(),
                                superseded.readAgain()
                                        ? "That topic may have keys that were deleted since: replay into a new one."
                                        : "Set " + ConfigValidator.line("generation", "all")
                                                + " to add only what is new, or replay into a new topic."));
            }
        }
    }

    /** A later checkpoint can have the restored topic itself, which would then be replayed on top of its own records. */
    private void checkNoOtherGenerationReplayed(ReplayPlan plan, Map<String, LiveTopic> targets) throws IOException {
        Map<String, ArchivedTopic> later = new HashMap<>();
        plan.targets().stream()
                .flatMap(target -> target.topics().stream())
                .filter(topic -> topic.generation() > 1 && plan.checkpointId().isPresent())
                .forEach(topic -> later.put(topic.name(), topic));
        Map<Map<String, String>, ArchivedTopic> earlier = new HashMap<>();
        for (ArchivedTopic topic : archive.topics(later::containsKey)) {
            LiveTopic target = requireNonNull(
                    targets.get(SourceSettings.TARGET_TOPIC.get(config).of(topic.name())));
            if (topic.generation() < requireNonNull(later.get(topic.name())).generation()) {
                topic.partitions()
                        .forEach(partition -> earlier.put(SourceOffset.keyOf(archive.id(), partition, target), topic));
            }
        }
        if (earlier.isEmpty()) {
            return;
        }
        offsets.offsets(earlier.keySet()).forEach((key, stored) -> {
            if (stored != null) {
                throw new ConnectException(
                        "This connector has replayed %s, and the checkpoint that it would now go by has a later generation of that topic. %s, or delete the connector if it has finished."
                                .formatted(earlier.get(key), SourceOffset.howToGoOn(stored)));
            }
        });
    }
}
