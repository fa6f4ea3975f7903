package io.logreel.core.backup;

import io.logreel.core.Time;
import io.logreel.core.checkpoint.Checkpointer;
import io.logreel.core.cluster.Cluster;
import io.logreel.storage.home.Home;
import io.logreel.storage.home.SharedArchive;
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
public final class BackupJob {
    /** If copying up to the first checkpoint took longer, another is taken, so that groups are not left so far behind. */
    private static final Duration RECENT = Duration.ofSeconds(3);

    /** For a complete checkpoint, once the bulk is copied. */
    private static final Duration TIMEOUT = Duration.ofSeconds(20);

    private static final int MIN_ATTEMPTS = 4;
    private static final Duration RETRY_PAUSE = Duration.ofSeconds(1);

    private static final CheckpointStatus OUTDATED =
            new CheckpointStatus(CheckpointStatus.State.VOID, "a topic has begun a new generation since");

    /** Hears how far the work has got, in offsets. */
    public interface Listener {
        void progressed(long offsets, long ofTotal);
    }

    /**
     * @param left the partitions that could not be archived, each with the reason
     * @param failures why some settings or groups are not up to date, as sentences
     * @param checkpoint the status of the last that was taken
     * @param whyNotExact empty if that one is exactly-once
     */
    public record Result(
            long records,
            int topics,
            Map<TopicPartition, String> left,
            List<String> failures,
            long checkpointId,
            CheckpointStatus checkpoint,
            String whyNotExact) {}

    private BackupJob() {}

    public static Result run(
            Cluster cluster,
            SharedArchive archive,
            Home home,
            Checkpointer.Topics topics,
            Predicate<String> groups,
            WriterOptions options,
            BatchReader batches,
            Listener listener)
            throws IOException {
        Checkpointer checkpointer = new Checkpointer(archive, cluster, topics, groups, RecordFormat.BYTES, Time.SYSTEM);
        try (BackupConsumer consumer = new BackupConsumer(cluster, home, options, batches, listener)) {
            long bulkDoneNanos = 0;
            String whyNotExact = "";
            for (int attempt = 1; ; attempt++) {
                // A try that fails can take the whole wait, so it is repeated only after a long copy.
                Checkpointer.Result taken = whyNotExact.isEmpty()
                        ? checkpointer.take(batches.newCut())
                        : checkpointer.takeAtLeastOnce(whyNotExact);
                long takenAtNanos = System.nanoTime();
                Map<TopicPartition, String> left = consumer.copyUpTo(taken);
                archive.refresh();
                long now = System.nanoTime();
                boolean recent =
                        attempt > 1 || consumer.appendedRecords() == 0 || now - takenAtNanos < RECENT.toNanos();
                bulkDoneNanos = attempt == 1 ? now : bulkDoneNanos;
                whyNotExact = recent && !consumer.isCheckpointOutdated()
                        ? taken.checkpoint().whyNotExact()
                        : "";
                CheckpointStatus status = consumer.isCheckpointOutdated()
                        ? OUTDATED
                        : checkpointer.checkpoints().status(taken.checkpoint());
                CheckpointStatus ofKind = statusOfKind(checkpointer, taken.checkpoint(), status);
                boolean givesUp = (!left.isEmpty() && !consumer.isCheckpointOutdated())
                        || isOutOfTime(attempt, now - bulkDoneNanos);
                if (status.isComplete() ? recent && isAsGoodAsItGets(ofKind, attempt) : givesUp) {
                    return finish(archive, batches, consumer, taken, left, status, ofKind);
                }
                if (!ofKind.isComplete() && attempt > 1) {
                    consumer.copyFor(RETRY_PAUSE);
                }
            }
        }
    }

    private static boolean isOutOfTime(int attempt, long nanosSinceBulk) {
        return attempt >= MIN_ATTEMPTS && nanosSinceBulk > TIMEOUT.toNanos();
    }

    private static boolean isAsGoodAsItGets(CheckpointStatus ofKind, int attempt) {
        return ofKind.isComplete() || attempt >= MIN_ATTEMPTS;
    }

    private static CheckpointStatus statusOfKind(
            Checkpointer checkpointer, Checkpoint checkpoint, CheckpointStatus status) throws IOException {
        return status.isComplete() && checkpoint.isExactlyOnce()
                ? checkpointer.checkpoints().statusOfKind(checkpoint)
                : status;
    }

    private static Result finish(
            SharedArchive archive,
            BatchReader batches,
            BackupConsumer consumer,
            Checkpointer.Result taken,
            Map<TopicPartition, String> left,
            CheckpointStatus status,
            CheckpointStatus ofKind) {
        List<IOException> failures = new ArrayList<>(taken.failures());
        try {
            batches.updateCodecs(taken, consumer.grown());
            archive.synchronize();
        } catch (IOException e) {
            failures.add(e);
        }
        Checkpoint checkpoint = taken.checkpoint();
        withoutEnd(checkpoint).forEach(partition -> left.putIfAbsent(partition, "It has no leader."));
        return new Result(
                consumer.appendedRecords(),
                checkpoint.topics().size(),
                left,
                failures.stream()
                        .map(failure -> String.valueOf(failure.getMessage()))
                        .distinct()
                        .toList(),
                checkpoint.time(),
                status,
                ofKind.isComplete() || !checkpoint.isExactlyOnce()
                        ? checkpoint.whyNotExact()
                        : "The archive cannot show it: " + ofKind.reason() + ".");
    }

    private static List<TopicPartition> withoutEnd(Checkpoint checkpoint) {
        return checkpoint.topics().stream()
                .flatMap(topic -> IntStream.range(0, topic.partitions().size())
                        .filter(number -> topic.partitions().get(number).equals(Checkpoint.UNKNOWN))
                        .mapToObj(number -> new TopicPartition(topic.name(), number)))
                .toList();
    }
}
