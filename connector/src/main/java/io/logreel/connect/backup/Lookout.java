package io.logreel.connect.backup;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.cluster.ClusterException;
import io.logreel.connect.cluster.HoleProbe;
import io.logreel.connect.cluster.Watermarks;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Looks at the cluster every few seconds on a thread of its own, so that a slow answer holds up no record. */
final class Lookout implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Lookout.class);
    private static final Duration INTERVAL = Duration.ofSeconds(2);

    /** Offsets that hold no record, as seen for this very archiver. */
    record Hole(PartitionArchiver archiver, OffsetRange offsets) {}

    private final ClusterWatch watch;
    private final Map<TopicPartition, PartitionArchiver> active;
    private final HoleProbe probe;
    private final Queue<Hole> holes = new ConcurrentLinkedQueue<>();
    private final Outage probing = new Outage(LOG, "Markers that Kafka deletes may be reported as gaps.");
    private final Outage looking = new Outage(LOG, "Archiving goes on.");
    private final Repeater repeater;

    Lookout(ClusterWatch watch, Map<TopicPartition, PartitionArchiver> active, HoleProbe probe) {
        this.watch = watch;
        this.active = active;
        this.probe = probe;
        this.repeater = new Repeater("logreel-lookout", INTERVAL, INTERVAL, this::look, probe::close);
    }

    /** The next hole that was found, for the archiving thread to pass. */
    @Nullable
    Hole pollHole() {
        return holes.poll();
    }

    @Override
    public void close() {
        repeater.close();
    }

    private void look() {
        // Taken first, since a view says nothing about an archiver that was opened after it.
        Map<TopicPartition, PartitionArchiver> archivers = Map.copyOf(active);
        ClusterView view = watch.watched().isEmpty()
                ? null
                : watch.since(System.nanoTime()).orElse(null);
        if (view == null) {
            return;
        }
        archivers.values().forEach(archiver -> archiver.check(view));
        try {
            noticeLaterGenerations(archivers.values());
            for (PartitionArchiver archiver : archivers.values()) {
                archiver.storeCompaction(view);
            }
            looking.end();
        } catch (IOException e) {
            looking.note(e);
        }
        findHoles(archivers, view);
    }

    /** Another task may have found its partition of the same topic rewound. A generation is of the whole topic. */
    private static void noticeLaterGenerations(Collection<PartitionArchiver> archivers) throws IOException {
        Map<String, Boolean> superseded = new HashMap<>();
        for (PartitionArchiver archiver : archivers) {
            ArchivedTopic topic = archiver.archived().topic();
            if (!superseded.containsKey(topic.toString())) {
                superseded.put(
                        topic.toString(),
                        topic.successor()
                                .filter(next -> Objects.equals(
                                        next.metadata().topicId(),
                                        topic.metadata().topicId()))
                                .isPresent());
            }
            if (superseded.getOrDefault(topic.toString(), false)) {
                archiver.supersede();
            }
        }
    }

    private void findHoles(Map<TopicPartition, PartitionArchiver> archivers, ClusterView view) {
        Map<TopicPartition, OffsetRange> unexplained = new HashMap<>();
        archivers.forEach((partition, archiver) -> {
            Watermarks kafka = view.watermarks().get(partition);
            long end = archiver.endOffset();
            if (kafka != null
                    && end >= kafka.start()
                    && end < kafka.stableEnd()
                    && archiver.isIdleSince(view.askedAtNanos() - INTERVAL.toNanos() / 4)) {
                unexplained.put(partition, new OffsetRange(end, kafka.stableEnd()));
            }
        });
        try {
            if (!unexplained.isEmpty()) {
                probe.holesAt(unexplained)
                        .forEach((partition, hole) ->
                                holes.add(new Hole(requireNonNull(archivers.get(partition)), hole)));
                probing.end();
            }
        } catch (ClusterException e) {
            probing.note(e);
        }
    }
}
