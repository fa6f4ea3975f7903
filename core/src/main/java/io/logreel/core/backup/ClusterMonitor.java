package io.logreel.core.backup;

import io.logreel.core.Time;
import io.logreel.core.background.FailureLog;
import io.logreel.core.background.Scheduler;
import io.logreel.core.cluster.Batches;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Brings the partitions news of the cluster every few seconds, on a thread of its own, so that a slow answer holds up no record. */
final class ClusterMonitor implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ClusterMonitor.class);
    private static final Duration INTERVAL = Duration.ofSeconds(2);

    /** A partition that has had no record for this long may have only markers left to read. */
    private static final Duration IDLE = Duration.ofMillis(500);

    /** Kafka's consumer takes some 10 KiB of heap for the metrics of each partition that it reads. */
    private static final int PROBED_AT_ONCE = 250;

    private record Unread(PartitionArchiver partition, OffsetRange offsets) {}

    private final Collection<PartitionArchiver> partitions;
    private final ClusterMetadataCache cache;
    private final ClusterQueries cluster;
    private final Scheduler thread;
    private final Time time;
    private final FailureLog holeFailures = new FailureLog(LOG, "Markers that Kafka deletes may be reported as gaps.");
    private final FailureLog archiveFailures = new FailureLog(LOG, "Archiving goes on.");
    private int probed;

    /** @param partitions a live view, which is only read */
    ClusterMonitor(
            Collection<PartitionArchiver> partitions,
            ClusterMetadataCache cache,
            ClusterQueries cluster,
            Scheduler thread,
            Time time) {
        this.partitions = partitions;
        this.cache = cache;
        this.cluster = cluster;
        this.thread = thread;
        this.time = time;
        thread.repeat(INTERVAL, this::poll);
    }

    @Override
    public void close() {
        thread.submit(cluster::close);
        thread.close();
    }

    private void poll() {
        // Taken first, since a view says nothing about a partition that was opened after it.
        List<PartitionArchiver> open = partitions.stream()
                .filter(partition -> partition.state().isOpen())
                .toList();
        ClusterView view =
                partitions.isEmpty() ? null : cache.since(time.nanos()).orElse(null);
        if (view == null) {
            return;
        }
        open.forEach(partition -> partition.observe(view));
        try {
            findLaterGenerations(open);
            for (PartitionArchiver partition : open) {
                partition.checkKeys();
            }
            archiveFailures.end();
        } catch (IOException e) {
            archiveFailures.note(e);
        }
        try {
            passHoles(open, view);
        } catch (IOException e) {
            holeFailures.note(e);
        }
    }

    /** Another task may have found its partition of the same topic rewound. A generation is of the whole topic. */
    private static void findLaterGenerations(List<PartitionArchiver> open) throws IOException {
        for (List<PartitionArchiver> ofTopic : open.stream()
                .collect(Collectors.groupingBy(
                        partition -> partition.archived().topic().toString()))
                .values()) {
            ArchivedTopic topic = ofTopic.get(0).archived().topic();
            if (topic.successor()
                    .filter(next -> Objects.equals(
                            next.metadata().topicId(), topic.metadata().topicId()))
                    .isPresent()) {
                ofTopic.forEach(PartitionArchiver::supersede);
            }
        }
    }

    /** Goes on for as long as it finds some. Under a backlog there are none, and the next poll tries other partitions. */
    private void passHoles(List<PartitionArchiver> open, ClusterView view) throws IOException {
        List<Unread> unread = new ArrayList<>();
        open.forEach(partition -> partition
                .unreadSince(view.askedAtNanos() - IDLE.toNanos(), view)
                .ifPresent(offsets -> unread.add(new Unread(partition, offsets))));
        Collections.rotate(unread, -probed);
        for (List<Unread> some : Batches.of(unread, PROBED_AT_ONCE)) {
            probed += some.size();
            if (!passHoles(some)) {
                return;
            }
        }
    }

    private boolean passHoles(List<Unread> unread) throws IOException {
        Map<TopicPartition, OffsetRange> holes = cluster.holesAt(unread.stream()
                .collect(Collectors.toMap(each -> each.partition().source(), Unread::offsets)));
        holeFailures.end();
        for (Unread each : unread) {
            OffsetRange hole = holes.get(each.partition().source());
            if (hole != null) {
                each.partition().passHole(hole);
            }
        }
        return !holes.isEmpty();
    }
}
