package io.logreel.core.recovery;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.TopicConfigs;
import io.logreel.core.cluster.TopicReader;
import io.logreel.core.cluster.Watermarks;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.TargetPlan;
import io.logreel.core.replay.TargetRules;
import io.logreel.storage.model.TopicSettings;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.kafka.common.TopicPartition;

/** Topics into which a producer of someone else's, such as Connect's, has replayed a plan. They may have other records too. */
public final class ReplayedTopics {
    private final Cluster cluster;
    private final Map<String, LiveTopic> live;
    private final Map<String, TopicConfigs.Own> configs;
    private final ConfigPreviews previews;
    private final long now = System.currentTimeMillis();

    public ReplayedTopics(Cluster cluster, Map<String, LiveTopic> live) throws ClusterException {
        this.cluster = cluster;
        this.live = live;
        this.configs = cluster.configs().own(live.keySet());
        this.previews = new ConfigPreviews(cluster);
    }

    public ConfigPlan configsFor(TargetPlan target) throws IOException {
        TopicConfigs.Own own = requireNonNull(configs.get(target.name()));
        return new TargetRules(target, now).areSafeConfigs(own.overrides())
                ? ConfigPlan.toApply(previews, target, Map.of(), topicOf(target).replicationFactor(), now)
                : ConfigPlan.toKeep(target, Map.of(), own.effective());
    }

    public RestoredTopic describe(
            TargetPlan target,
            Optional<FinalSettings> settings,
            Map<Integer, RestoredTopic.Span> spans,
            RestoredTopic.Writer writer)
            throws IOException {
        TopicConfigs.Own own = requireNonNull(configs.get(target.name()));
        boolean unfinished = new TargetRules(target, now).areSafeConfigs(own.overrides());
        return new RestoredTopic(
                target,
                topicOf(target),
                settings,
                spans,
                writer,
                ConfigPlan.allowed(target, Map.of(), unfinished, own.effective()),
                now);
    }

    /** By topic and partition, where the records must be. Only a partition from which Kafka has deleted any is read. */
    public Map<String, Map<Integer, RestoredTopic.Span>> spans(ReplayPlan plan) throws IOException {
        Map<TopicPartition, Watermarks> watermarks = cluster.offsets().watermarksOfAll(live.values());
        Map<String, Map<Integer, RestoredTopic.Span>> spans = new HashMap<>();
        try (TopicReader reader = new TopicReader(cluster)) {
            for (TargetPlan target : plan.targets()) {
                spans.put(target.name(), spans(target, watermarks, reader));
            }
        }
        return spans;
    }

    private Map<Integer, RestoredTopic.Span> spans(
            TargetPlan target, Map<TopicPartition, Watermarks> watermarks, TopicReader reader) throws IOException {
        List<List<PartitionPlan>> lanes = target.lanes(topicOf(target).partitionCount());
        long[] counts = ExpectedRecords.counts(target, lanes.size());
        boolean compacted = TopicSettings.compacts(
                requireNonNull(configs.get(target.name())).effective().getOrDefault(FinalSettings.POLICY, ""));
        Map<Integer, RestoredTopic.Span> spans = new TreeMap<>();
        for (int number = 0; number < lanes.size(); number++) {
            TopicPartition partition = new TopicPartition(target.name(), number);
            Watermarks kafka = requireNonNull(watermarks.get(partition));
            long first = 0;
            if (counts[number] > 0 && kafka.start() > 0) {
                try (ExpectedRecords expected = ExpectedRecords.of(target, lanes, number)) {
                    // The cleaner may have taken the first record, and then only the room for them can be checked.
                    boolean hasRoom = compacted && kafka.end() - kafka.start() >= counts[number];
                    first = PartitionComparison.findStart(reader, partition, kafka, expected)
                            .orElse(hasRoom ? kafka.start() : 0);
                }
            }
            if (!lanes.get(number).isEmpty()) {
                // Records of several lanes come in any order, so this one's first need not be the partition's.
                long end = (target.keepsPartitions() ? first : Math.min(first, kafka.start())) + counts[number];
                spans.put(number, RestoredTopic.Span.amongOthers(first, end, counts[number]));
            }
        }
        return spans;
    }

    private LiveTopic topicOf(TargetPlan target) {
        return requireNonNull(live.get(target.name()));
    }
}
