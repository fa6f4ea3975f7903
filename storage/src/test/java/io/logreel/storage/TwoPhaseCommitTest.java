package io.logreel.storage;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class TwoPhaseCommitTest {
    private final AtomicInteger commitsAskedFor = new AtomicInteger();
    private ArchivedPartition partition;

    @BeforeEach
    void createPartition() throws IOException {
        partition = new MemoryArchive()
                .open()
                .ensureTopic(TopicMetadata.of("orders", 1))
                .partition(0);
    }

    @Test
    void writingGoesOnWhileACommitWaitsAndOnlyWhatItCoversShows() throws IOException {
        try (ArchiveWriter writer = Records.directWriter(Records.TINY.withSegmentBytes(1 << 20))) {
            PartitionWriter appender = open(writer);
            Records.append(appender, Records.range(0, 10));
            PreparedCommit first = appender.prepareCommit();
            long logBytes = logBytes();
            Records.append(appender, Records.range(10, 100));
            writer.commit();

            assertThat(logBytes()).isGreaterThan(logBytes);
            assertThat(Records.readAll(partition)).isEmpty();
            assertThat(first.commit()).isDone();
        }
        KafkaOracle.assertHolds(partition, Records.range(0, 10));
    }

    @Test
    void aRollAsksForACommitAndHoldsUpNoEarlierOne() throws IOException {
        try (ArchiveWriter writer = Records.directWriter(Records.TINY)) {
            PartitionWriter appender = open(writer);
            Records.append(appender, Records.range(0, 10));
            PreparedCommit first = appender.prepareCommit();
            Records.append(appender, Records.range(10, 500));
            assertThat(commitsAskedFor).hasPositiveValue();

            assertThat(first.commit()).isDone();
            assertThat(Records.readAll(partition)).isEqualTo(Records.range(0, 10));
            appender.commit();
            Records.append(appender, Records.range(500, 1000));
        }
        KafkaOracle.assertHolds(partition, Records.range(0, 500));
    }

    private PartitionWriter open(ArchiveWriter writer) throws IOException {
        return writer.tryOpenTwoPhase(partition, commitsAskedFor::incrementAndGet)
                .orElseThrow();
    }

    private long logBytes() throws IOException {
        return partition
                .folder()
                .disk()
                .size(partition.snapshot().segments().get(0).log())
                .orElseThrow();
    }
}
