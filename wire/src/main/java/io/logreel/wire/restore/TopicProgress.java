package io.logreel.wire.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.recovery.ExpectedRecords;
import io.logreel.core.recovery.RestoredTopic;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.TargetPlan;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.wire.net.LeaderLog;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** How far the records of one target have got, in the partitions that the plan has any for. */
final class TopicProgress {
    private final TargetPlan target;
    private final List<List<PartitionPlan>> lanes;
    private final boolean append;
    private final long records;
    private final SortedMap<Integer, PartitionProgress> partitions = new TreeMap<>();

    /** By partition, how many it is to get. Empty if their keys decide that. */
    private final Map<Integer, Long> planned = new HashMap<>();

    private @Nullable LiveTopic live;
    private @Nullable BatchFormat format;

    /** @param append whether it may have other records too */
    TopicProgress(TargetPlan target, int partitionCount, boolean append) throws IOException {
        this.target = target;
        this.lanes = target.lanes(partitionCount);
        this.append = append;
        for (int number = 0; number < partitionCount; number++) {
            if (!lanes.get(number).isEmpty()) {
                partitions.put(
                        number,
                        new PartitionProgress(
                                new TopicPartition(target.name(), number),
                                Producer.of(lanes.get(number).get(0), target.delivery(), partitionCount),
                                append));
            }
        }
        long all = 0;
        for (PartitionPlan plan : target.partitions()) {
            long count = plan.count();
            all += count;
            if (!target.delivery().byKey()) {
                planned.merge(plan.partition().number(), count, Long::sum);
            }
        }
        this.records = all;
    }

    TargetPlan target() {
        return target;
    }

    int partitionCount() {
        return lanes.size();
    }

    Collection<PartitionProgress> partitions() {
        return partitions.values();
    }

    /** Once it exists. */
    LiveTopic live() {
        return requireNonNull(live);
    }

    void existsAs(LiveTopic topic) {
        live = topic;
    }

    void createdAs(LiveTopic topic) {
        live = topic;
        partitions().forEach(PartitionProgress::assumeEmpty);
    }

    void doubt() {
        partitions().forEach(PartitionProgress::doubt);
    }

    BatchFormat format() {
        return requireNonNull(format);
    }

    void useFormat(BatchFormat chosen) {
        format = chosen;
    }

    long records() {
        return records;
    }

    long remaining() {
        return records
                - partitions().stream().mapToLong(PartitionProgress::count).sum();
    }

    /** Those that may lack records. Where keys decide, that is only known of the whole topic. */
    List<PartitionProgress> lacking() {
        boolean any = target.delivery().byKey() && remaining() > 0;
        return partitions().stream()
                .filter(partition -> any || partition.count() < plannedFor(partition))
                .toList();
    }

    boolean isComplete() {
        return partitions().stream().allMatch(PartitionProgress::isSettled) && remaining() == 0;
    }

    Optional<Obstacle> obstacle() {
        return partitions().stream()
                .flatMap(partition -> partition.obstacle().stream())
                .findFirst();
    }

    /** Whether an earlier run of this restore is known to have written to it. */
    boolean hasOwnBatches() {
        return partitions().stream().anyMatch(PartitionProgress::hasOwnBatches);
    }

    /** Whether the log has nothing but the plan's records, so that an ordinal is an offset. */
    boolean hasNoOthers() {
        return partitions().stream().allMatch(partition -> partition.offset() == partition.count());
    }

    /**
     * What the partitions must have, once it is complete.
     *
     * @param inUse whether others may write after the plan's records
     */
    Map<Integer, RestoredTopic.Span> spans(boolean inUse) {
        Map<Integer, RestoredTopic.Span> spans = new TreeMap<>();
        partitions.forEach((number, partition) -> spans.put(
                number,
                append || inUse
                        ? RestoredTopic.Span.amongOthers(
                                partition.firstOffset(), partition.offset(), plannedFor(partition))
                        : RestoredTopic.Span.alone(plannedFor(partition))));
        return spans;
    }

    /** Gets the partitions ready to read these logs. */
    void see(Map<TopicPartition, LeaderLog> logs) throws IOException {
        Map<Integer, Long> lastOrdinals = new HashMap<>();
        for (PartitionProgress partition : partitions()) {
            int number = partition.partition().partition();
            LeaderLog log = logs.get(partition.partition());
            if (log == null || !partition.see(log)) {
                continue;
            }
            if (append || log.stableEnd() > 0) {
                partition.search(new RecordSearch(ExpectedRecords.of(target, lanes, number)));
            }
            if (!append && log.stableEnd() > 0) {
                lastOrdinals.put(number, log.stableEnd() - 1);
            }
        }
        Map<Integer, ArchivedRecord> lasts = ExpectedRecords.at(target, lanes, lastOrdinals);
        lastOrdinals.forEach(
                (number, ordinal) -> requireNonNull(partitions.get(number)).expectLast(ordinal + 1, lasts.get(number)));
    }

    List<PartitionPlan> laneOf(PartitionProgress partition) {
        return lanes.get(partition.partition().partition());
    }

    private long plannedFor(PartitionProgress partition) {
        return planned.getOrDefault(partition.partition().partition(), partition.count());
    }
}
