package io.logreel.core.replay;

import io.logreel.core.Codec;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.TopicSettings;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * All that is to be replayed into one topic, in order of archived topic, generation and partition.
 *
 * @param policy the {@code cleanup.policy} that it is to have, in place of the last that was archived
 */
public record TargetPlan(
        String name,
        List<ArchivedTopic> topics,
        List<PartitionPlan> partitions,
        Delivery delivery,
        Optional<String> policy) {
    public TargetPlan(String name, List<ArchivedTopic> topics, List<PartitionPlan> partitions, Delivery delivery) {
        this(name, topics, partitions, delivery, Optional.empty());
    }

    TargetPlan withPolicy(Optional<String> earlier) {
        return new TargetPlan(name, topics, partitions, delivery, earlier);
    }

    /** Whether it is only what the cluster held. */
    public boolean isRetained() {
        return partitions.stream().anyMatch(part -> part.bounds().retained() != null);
    }

    ArchivedTopic lastTopic() {
        return topics.get(topics.size() - 1);
    }

    List<PartitionPlan> partitionsOf(ArchivedTopic topic) {
        return partitions.stream()
                .filter(part -> part.partition().topic().toString().equals(topic.toString()))
                .toList();
    }

    /** The archived partition count. */
    public int partitionCount() {
        return topics.stream()
                .mapToInt(topic -> topic.metadata().partitionCount())
                .max()
                .orElse(1);
    }

    /** Of the records as they are to be sent. */
    public RecordSummary summary() {
        return delivery.applyTo(
                partitions.stream().map(PartitionPlan::summary).reduce(RecordSummary.EMPTY, RecordSummary::plus));
    }

    /** Those of the last generation; empty if they were never archived. */
    public Optional<TopicSettings> settings() {
        return Optional.ofNullable(lastTopic().metadata().settings()).map(last -> {
            if (policy.isEmpty() || policy.equals(last.effective(TopicSettings.POLICY))) {
                return last;
            }
            Map<String, String> configs = new HashMap<>(last.configs());
            configs.put(TopicSettings.POLICY, policy.get());
            return new TopicSettings(last.replicationFactor(), configs, last.codec(), last.inherited());
        });
    }

    /** The codec that the topic had; empty if that is not known. */
    public Optional<Codec> codec() {
        return settings()
                .flatMap(settings -> Codec.named(settings.configs().get("compression.type"))
                        .or(() -> Codec.named(settings.codec())));
    }

    /** Whether each partition of the target gets one archived topic's partition, so that offsets can be translated. */
    public boolean keepsPartitions() {
        return !delivery.byKey()
                && topics.stream().map(ArchivedTopic::name).distinct().count() == 1;
    }

    /** By the target's partition, what may have records for it, in order. */
    public List<List<PartitionPlan>> lanes(int partitionCount) {
        if (delivery.byKey()) {
            return Collections.nCopies(partitionCount, partitions);
        }
        Map<Integer, List<PartitionPlan>> byNumber = partitions.stream()
                .collect(Collectors.groupingBy(plan -> plan.partition().number()));
        return IntStream.range(0, partitionCount)
                .mapToObj(number -> byNumber.getOrDefault(number, List.of()))
                .toList();
    }
}
