package io.logreel.wire.backup;

import io.logreel.core.backup.Checkpointer;
import io.logreel.core.cluster.Cluster;
import io.logreel.storage.Archive;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CheckpointStatus;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;

/** Archives what topics have committed, with a consumer of its own, until the archive has a recent complete checkpoint. */
public final class Backup {
    /** If copying up to the first checkpoint took longer, another is taken, so that groups are not left so far behind. */
    private static final Duration RECENT = Duration.ofSeconds(3);

    /** For a complete checkpoint, once the bulk is copied. */
    private static final Duration TIMEOUT = Duration.ofSeconds(20);

    private static final int MIN_ATTEMPTS = 4;
    private static final Duration RETRY_PAUSE = Duration.ofSeconds(1);

    /** Hears how far the work has got, in offsets. */
    public interface Listener {
        void progressed(long offsets, long ofTotal);
    }

    /**
     * @param left the partitions that could not be archived, each with the reason
     * @param failures why some settings or groups are not up to date, as sentences
     * @param checkpoint the status of the last that was taken
     */
    public record Result(
            long records,
            int topics,
            Map<TopicPartition, String> left,
            List<String> failures,
            CheckpointStatus checkpoint) {}

    private Backup() {}

    public static Result run(
            Cluster cluster,
            Archive archive,
            Checkpointer.Topics topics,
            Predicate<String> groups,
            WriterOptions options,
            Listener listener)
            throws IOException {
        Checkpointer checkpointer = new Checkpointer(archive, cluster, topics, groups, RecordFormat.BYTES);
        try (BackupConsumer consumer = new BackupConsumer(cluster, archive, options, listener)) {
            long bulkDoneNanos = 0;
            for (int attempt = 1; ; attempt++) {
                Checkpointer.Result taken = checkpointer.take();
                long takenAtNanos = System.nanoTime();
                Map<TopicPartition, String> left = consumer.copyUpTo(taken);
                CheckpointStatus status = consumer.isCheckpointOutdated()
                        ? new CheckpointStatus(CheckpointStatus.State.VOID, "a topic has begun a new generation since")
                        : checkpointer.checkpoints().status(taken.checkpoint());
                long now = System.nanoTime();
                bulkDoneNanos = attempt == 1 ? now : bulkDoneNanos;
                boolean done = status.isComplete()
                        ? attempt > 1 || consumer.appendedRecords() == 0 || now - takenAtNanos < RECENT.toNanos()
                        : (!left.isEmpty() && !consumer.isCheckpointOutdated())
                                || (attempt >= MIN_ATTEMPTS && now - bulkDoneNanos > TIMEOUT.toNanos());
                if (done) {
                    List<IOException> failures = new ArrayList<>(taken.failures());
                    try {
                        CodecProbe.update(cluster, archive, taken, consumer.grown());
                    } catch (IOException e) {
                        failures.add(e);
                    }
                    withoutEnd(taken.checkpoint())
                            .forEach(partition -> left.putIfAbsent(partition, "It has no leader."));
                    return new Result(
                            consumer.appendedRecords(),
                            taken.checkpoint().topics().size(),
                            left,
                            failures.stream()
                                    .map(failure -> String.valueOf(failure.getMessage()))
                                    .distinct()
                                    .toList(),
                            status);
                }
                if (!status.isComplete() && attempt > 1) {
                    consumer.copyFor(RETRY_PAUSE);
                }
            }
        }
    }

    private static List<TopicPartition> withoutEnd(Checkpoint checkpoint) {
        return checkpoint.topics().stream()
                .flatMap(topic -> IntStream.range(0, topic.partitions().size())
                        .filter(number -> topic.partitions().get(number).equals(Checkpoint.UNKNOWN))
                        .mapToObj(number -> new TopicPartition(topic.name(), number)))
                .toList();
    }
}
