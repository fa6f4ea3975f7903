package io.logreel.storage;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.broker.BrokerBatches;
import io.logreel.storage.internal.broker.BrokerFolder;
import io.logreel.storage.internal.broker.BrokerTransactions;
import io.logreel.storage.internal.changeset.BatchHeader;
import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.disk.WritableFile;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.partition.SegmentLink;
import io.logreel.storage.internal.segment.LogReader;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentFile;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.LongConsumer;

/** A partition's folder in the form that a Kafka broker keeps it: to take records from, or to give to a broker. */
public final class BrokerLog {
    /**
     * What an import did, in records.
     *
     * @param known those below the archive's end, which were passed over
     * @param tornBytes the size of a last batch that the broker did not finish writing
     */
    public record Imported(long added, long known, long aborted, long undecided, long tornBytes) {}

    private final BrokerFolder folder;

    private BrokerLog(BrokerFolder folder) {
        this.folder = folder;
    }

    /** The partitions in a broker's log folder, or the one that this folder is. In order of topic and number. */
    public static List<BrokerLog> find(Path folder) throws IOException {
        return BrokerFolder.find(folder).stream().map(BrokerLog::new).toList();
    }

    /**
     * Copies a partition's committed logs into a new folder, checking them on the way. The folder gets its name only
     * when it is whole. Every batch gets leader epoch 0, so that the partition can be replicated.
     *
     * @param progress is told each amount of bytes that has been copied
     */
    public static void export(ArchivedPartition partition, Path target, LongConsumer progress) throws IOException {
        Disk disk = partition.folder().disk();
        Path unfinished = target.resolveSibling("." + target.getFileName() + Disk.TEMPORARY_SUFFIX);
        disk.createDirectory(unfinished);
        for (String stale : disk.list(unfinished)) {
            disk.delete(unfinished.resolve(stale));
        }
        SegmentChain chain = SegmentChain.load(partition.folder());
        for (SegmentLink link : chain.links()) {
            if (!link.segment().header().isEmpty()) {
                copyLog(link.segment(), unfinished, progress);
            }
        }
        // A broker goes on from its last segment. Over a hole at the end, only a batch can lead a consumer.
        long end = chain.offsets().to();
        boolean endsInHole = chain.records().count() > 0 && chain.records().lastOffset() < end - 1;
        disk.write(
                unfinished.resolve(SegmentFile.LOG.nameFor(endsInHole ? end - 1 : end)),
                endsInHole ? BatchHeader.withFirstLeaderEpoch(BatchHeader.emptyBatch(end - 1)) : new byte[0]);
        disk.syncDirectory(unfinished);
        disk.rename(unfinished, target);
        disk.syncDirectory(requireNonNull(target.toAbsolutePath().getParent()));
    }

    /** Of a topic with just enough partitions for this one. The ids are those that the broker's files give, if any. */
    public TopicMetadata topic() {
        return new TopicMetadata(folder.topic(), folder.topicId(), folder.clusterId(), folder.partition() + 1, null);
    }

    public int partition() {
        return folder.partition();
    }

    public long bytes() throws IOException {
        long bytes = 0;
        for (Path log : BrokerFolder.logsIn(folder.path())) {
            bytes += Files.size(log);
        }
        return bytes;
    }

    /**
     * Appends the committed records that lie at or after the writer's end, at their own offsets. Every batch's checksum
     * is checked before the first record is appended.
     *
     * @param progress is told each amount of bytes that has been read; all are read twice
     */
    public Imported importInto(PartitionWriter writer, LongConsumer progress) throws IOException {
        BrokerTransactions transactions;
        try (BrokerBatches batches = new BrokerBatches(folder)) {
            transactions = BrokerTransactions.of(batches, progress);
        }
        try (BrokerBatches batches = new BrokerBatches(folder)) {
            long start = Math.max(folder.startOffset(), batches.startOffset());
            if (writer.hasBegun() && start > writer.endOffset()) {
                writer.partition().recordGap(new Gap(new OffsetRange(writer.endOffset(), start), Gap.Cause.DELETED));
            }
            writer.skipTo(Math.max(start, writer.endOffset()));
            Imported imported = copy(batches, transactions, start, writer, progress);
            writer.skipTo(Math.max(batches.endOffset(), writer.endOffset()));
            return imported;
        }
    }

    private static Imported copy(
            BrokerBatches batches,
            BrokerTransactions transactions,
            long start,
            PartitionWriter writer,
            LongConsumer progress)
            throws IOException {
        long added = 0;
        long known = 0;
        long aborted = 0;
        long undecided = 0;
        while (batches.next()) {
            BatchHeader batch = batches.header();
            progress.accept(batch.size());
            if (batches.isControl() || batch.recordCount() == 0) {
                continue;
            }
            if (batches.isTransactional() && transactions.isAborted(batch)) {
                aborted += batch.recordCount();
            } else if (batches.isTransactional() && transactions.isUndecided(batch)) {
                undecided += batch.recordCount();
            } else {
                for (ArchivedRecord record : batches.records()) {
                    if (record.offset() >= writer.endOffset()) {
                        writer.append(record);
                        added++;
                    } else if (record.offset() >= start) {
                        known++;
                    }
                }
            }
        }
        return new Imported(added, known, aborted, undecided, batches.tornBytes());
    }

    private static void copyLog(Segment segment, Path into, LongConsumer progress) throws IOException {
        try (LogReader log = new LogReader(segment, ReadMode.PREAD);
                WritableFile copy = segment.folder()
                        .disk()
                        .create(into.resolve(
                                SegmentFile.LOG.nameFor(segment.header().baseOffset())))) {
            while (log.next()) {
                byte[] batch = BatchHeader.withFirstLeaderEpoch(log.copyOfChangeset());
                copy.write(log.position(), batch, 0, batch.length);
                progress.accept(log.changeset().size());
            }
            copy.sync();
        }
    }
}
