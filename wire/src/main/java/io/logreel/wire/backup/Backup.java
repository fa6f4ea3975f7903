package io.logreel.wire.backup;

import io.logreel.core.backup.BackupJob;
import io.logreel.core.backup.BatchReader;
import io.logreel.core.checkpoint.Checkpointer;
import io.logreel.core.checkpoint.CutMethod;
import io.logreel.core.cluster.Cluster;
import io.logreel.storage.Archive;
import io.logreel.storage.home.FolderHome;
import io.logreel.storage.home.Home;
import io.logreel.storage.home.SharedArchive;
import io.logreel.storage.model.WriterOptions;
import io.logreel.wire.checkpoint.TransactionCut;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.kafka.common.TopicPartition;

/** Runs a {@link BackupJob}, and reads batches for it. */
public final class Backup implements BatchReader {
    private final Cluster cluster;
    private final Archive archive;
    private final boolean hasRecords;
    private final WriterOptions options;
    private final Duration maxWait;

    /** @param hasRecords whether the archive's last records are at hand */
    private Backup(Cluster cluster, Archive archive, boolean hasRecords, WriterOptions options, Duration maxWait) {
        this.hasRecords = hasRecords;
        this.cluster = cluster;
        this.archive = archive;
        this.options = options;
        this.maxWait = maxWait;
    }

    /** @param maxWait how long an exactly-once checkpoint waits for open transactions */
    public static BackupJob.Result run(
            Cluster cluster,
            SharedArchive archive,
            Home home,
            Checkpointer.Topics topics,
            Predicate<String> groups,
            WriterOptions options,
            Duration maxWait,
            BackupJob.Listener listener)
            throws IOException {
        return BackupJob.run(
                cluster,
                archive,
                home,
                topics,
                groups,
                options,
                new Backup(cluster, archive.archive(), home instanceof FolderHome, options, maxWait),
                listener);
    }

    @Override
    public CutMethod newCut() {
        return new TransactionCut(cluster, maxWait);
    }

    @Override
    public Set<TopicPartition> unchangedAmong(Collection<TopicPartition> partitions, Checkpointer.Result taken)
            throws IOException {
        return hasRecords ? UnchangedPartitions.among(partitions, cluster, taken, options) : Set.of();
    }

    @Override
    public void updateCodecs(Checkpointer.Result taken, Set<TopicPartition> grown) throws IOException {
        CodecProbe.update(cluster, archive, taken, grown);
    }
}
