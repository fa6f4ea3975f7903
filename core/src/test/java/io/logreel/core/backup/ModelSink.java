package io.logreel.core.backup;

import static org.assertj.core.api.Assertions.fail;

import io.logreel.core.checkpoint.Checkpointer;
import io.logreel.core.cluster.Cluster;
import io.logreel.storage.MemoryArchive;
import io.logreel.storage.home.FolderHome;
import io.logreel.storage.home.Home;
import io.logreel.storage.home.SharedArchive;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.apache.kafka.common.TopicPartition;

/** One run of a sink: the real archiver on a model cluster. Its threads work only when they are called. */
public final class ModelSink {
    private static final int ROUNDS_TO_CATCH_UP = 40;

    final ModelConsumer consumer = new ModelConsumer();
    final ManualScheduler monitor = new ManualScheduler();
    final ManualScheduler committer = new ManualScheduler();
    final Archiver archiver;

    private final ModelCluster cluster;
    private final ModelClock clock;
    private List<TopicPartition> assigned = List.of();

    public ModelSink(ModelCluster cluster, MemoryArchive disk, WriterOptions options, ModelClock clock)
            throws IOException {
        this(cluster, new FolderHome(disk.open()), options, clock);
    }

    public ModelSink(ModelCluster cluster, Home home, WriterOptions options, ModelClock clock) {
        this.cluster = cluster;
        this.clock = clock;
        this.archiver = new Archiver(
                home,
                options.withClock(clock),
                consumer,
                Archiver.Input.EXACT,
                new Archiver.Environment(
                        cluster,
                        new MemoryArchive()::writer,
                        name -> name.contains("monitor") ? monitor : committer,
                        clock,
                        Duration.ZERO));
    }

    /** The real one, in model time. */
    public static Checkpointer checkpointer(
            SharedArchive archive, Cluster cluster, Checkpointer.Topics topics, ModelClock clock) {
        return new Checkpointer(archive, cluster, topics, group -> true, RecordFormat.BYTES, clock);
    }

    /** Follows the topics that have come and gone. Connect does not notice one that has done both. */
    public void rebalance() throws IOException {
        assign(cluster.partitionNames());
    }

    /** In place of those that it had. */
    public void assign(List<TopicPartition> partitions) throws IOException {
        List<TopicPartition> before = assigned;
        assigned = partitions;
        if (!assigned.equals(before)) {
            archiver.revoke(
                    before.stream().filter(each -> !assigned.contains(each)).toList());
            archiver.assign(
                    assigned.stream().filter(each -> !before.contains(each)).toList());
        }
    }

    public List<TopicPartition> assigned() {
        return assigned;
    }

    public Archiver archiver() {
        return archiver;
    }

    /** Its consumer learns from the leader epochs that the partition has lost its end. */
    public void noticeTruncation(TopicPartition partition) {
        consumer.noticeTruncation(partition, cluster.partition(partition).end);
    }

    public void poll(int maxRecords) throws IOException {
        for (TopicPartition partition : assigned) {
            List<ArchivedRecord> records = consumer.poll(partition, cluster.partition(partition), maxRecords);
            if (!records.isEmpty()) {
                archiver.accept(partition, records);
            }
        }
        archiver.maintain();
    }

    public void monitor() {
        monitor.runOnce();
    }

    public void commit() {
        committer.runOnce();
    }

    /** The cluster must answer, and have no open transaction. An archiver that cannot catch up fails the test. */
    public void catchUp() throws IOException {
        for (int round = 0, quiet = 0; quiet < 2; round++) {
            if (round == ROUNDS_TO_CATCH_UP) {
                fail(
                        "The archiver does not catch up: %s",
                        assigned.stream().map(archiver::whyWaiting).toList());
            }
            clock.advance(Duration.ofMillis(600));
            poll(1000);
            monitor();
            commit();
            quiet = isCaughtUp() ? quiet + 1 : 0;
        }
    }

    public boolean isCaughtUp() {
        return assigned.stream().allMatch(this::isDurable);
    }

    public void close() throws IOException {
        archiver.close();
    }

    private boolean isDurable(TopicPartition partition) {
        return archiver.isActive(partition)
                && archiver.durableOffset(partition).getAsLong() == cluster.partition(partition).end;
    }
}
