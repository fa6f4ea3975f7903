package io.logreel.core.cluster;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Where partitions start and end. */
public final class LogOffsets {
    private static final Logger LOG = LoggerFactory.getLogger(LogOffsets.class);

    private final Cluster cluster;
    private final Admin admin;

    LogOffsets(Cluster cluster, Admin admin) {
        this.cluster = cluster;
        this.admin = admin;
    }

    /** Of those partitions that have a leader to answer. */
    public Map<TopicPartition, Watermarks> watermarks(Collection<TopicPartition> partitions) throws ClusterException {
        return watermarks(partitions, e -> LOG.debug("A partition is left out", e));
    }

    private Map<TopicPartition, Watermarks> watermarks(
            Collection<TopicPartition> partitions, Consumer<ClusterException> unanswered) throws ClusterException {
        ListOffsetsResult starts = listOffsets(partitions, OffsetSpec.earliest(), IsolationLevel.READ_UNCOMMITTED);
        ListOffsetsResult stableEnds = listOffsets(partitions, OffsetSpec.latest(), IsolationLevel.READ_COMMITTED);
        ListOffsetsResult ends = listOffsets(partitions, OffsetSpec.latest(), IsolationLevel.READ_UNCOMMITTED);
        Map<TopicPartition, Long> start = offsets(partitions, starts, unanswered);
        Map<TopicPartition, Long> stableEnd = offsets(start.keySet(), stableEnds, unanswered);
        Map<TopicPartition, Watermarks> found = new HashMap<>();
        offsets(stableEnd.keySet(), ends, unanswered)
                .forEach((partition, end) -> found.put(
                        partition,
                        new Watermarks(
                                requireNonNull(start.get(partition)), requireNonNull(stableEnd.get(partition)), end)));
        return found;
    }

    private Map<TopicPartition, Long> offsets(
            Collection<TopicPartition> partitions, ListOffsetsResult result, Consumer<ClusterException> unanswered)
            throws ClusterException {
        Map<TopicPartition, Long> found = new HashMap<>();
        for (TopicPartition partition : partitions) {
            try {
                found.put(
                        partition,
                        cluster.await("list the offsets of " + partition, result.partitionResult(partition))
                                .offset());
            } catch (ClusterException e) {
                if (!e.isRetriable()) {
                    throw e;
                }
                unanswered.accept(e);
            }
        }
        return found;
    }

    /** Likewise, only the high watermarks or the last stable offsets. */
    public Map<TopicPartition, Long> endOffsets(Collection<TopicPartition> partitions, IsolationLevel isolation)
            throws ClusterException {
        return offsets(
                partitions,
                listOffsets(partitions, OffsetSpec.latest(), isolation),
                e -> LOG.debug("A partition is left out", e));
    }

    /** Likewise, only the starts. */
    public Map<TopicPartition, Long> startOffsets(Collection<TopicPartition> partitions) throws ClusterException {
        return offsets(
                partitions,
                listOffsets(partitions, OffsetSpec.earliest(), IsolationLevel.READ_UNCOMMITTED),
                e -> LOG.debug("A partition is left out", e));
    }

    /**
     * Like {@link #watermarks}, through a new client. A client remembers leaders, and a broker that was deposed and has
     * not heard of it goes on answering with its old end offsets.
     */
    public Map<TopicPartition, Watermarks> watermarksFromCurrentLeaders(Collection<TopicPartition> partitions)
            throws ClusterException {
        try (Cluster fresh = cluster.withNewClient()) {
            return fresh.offsets().watermarks(partitions);
        }
    }

    /** Of every partition of these topics. Waits for those that have no leader yet. */
    public Map<TopicPartition, Watermarks> watermarksOfAll(Collection<LiveTopic> topics) throws ClusterException {
        Set<TopicPartition> missing = topics.stream()
                .flatMap(topic -> topic.partitions().stream())
                .collect(Collectors.toCollection(HashSet::new));
        Map<TopicPartition, Watermarks> found = new HashMap<>();
        for (long since = System.nanoTime(); !missing.isEmpty(); ) {
            List<ClusterException> failures = new ArrayList<>();
            Map<TopicPartition, Watermarks> more = watermarks(missing, failures::add);
            found.putAll(more);
            if (missing.removeAll(more.keySet())) {
                since = System.nanoTime();
            } else if (System.nanoTime() - since > Cluster.STALL.toNanos()) {
                throw failures.get(0);
            } else {
                LockSupport.parkNanos(Cluster.RETRY_PAUSE.toNanos());
            }
        }
        return found;
    }

    private ListOffsetsResult listOffsets(
            Collection<TopicPartition> partitions, OffsetSpec spec, IsolationLevel isolation) {
        return admin.listOffsets(
                partitions.stream().collect(Collectors.toMap(partition -> partition, partition -> spec)),
                new ListOffsetsOptions(isolation));
    }
}
