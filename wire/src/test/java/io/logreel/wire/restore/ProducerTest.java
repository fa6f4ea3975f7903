package io.logreel.wire.restore;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.MemoryArchive;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ProducerTest {
    private static final Producer FIRST = new Producer(1L << 62 | 5L << 40, (short) 0);

    @ParameterizedTest
    @ValueSource(longs = {1000, Integer.MAX_VALUE + 999L, Integer.MAX_VALUE + 1001L, 30_000_000_000L})
    void aSequenceGivesItsOrdinalBackAfterItHasWrappedAround(long ordinal) {
        Producer producer = FIRST.startingAt(1000);

        assertThat(producer.sequenceOf(ordinal)).isEqualTo((ordinal - 1000) % (1L << 31));
        assertThat(LongStream.of(-1_000_000, 0, 1_000_000)
                        .map(away -> producer.ordinalOf(producer.sequenceOf(ordinal), ordinal + away)))
                .containsOnly(ordinal);
    }

    /** A later release finishes what this one began, and finds its batches by this id. */
    @Test
    void thePlansIdNeverChanges() throws IOException {
        MemoryArchive memory = new MemoryArchive();
        ArchivedPartition partition = memory.open()
                .ensureTopic(new TopicMetadata("orders", "id", "old", 1, null))
                .partition(0);
        try (ArchiveWriter writer = memory.writer(WriterOptions.DEFAULTS)) {
            writer.open(partition).append(ArchivedRecord.of(3, 1000, null, new byte[1]));
        }

        assertThat(Producer.of(PartitionPlan.of(partition, Bounds.ALL), Delivery.EXACT, 1)
                        .id())
                .isEqualTo(0x518d4e0000000000L);
    }

    @Test
    void producersThatStartAtDifferentRecordsAreOfOnePlan() {
        assertThat(FIRST.startingAt(7).startingAt(3).firstOrdinal()).isEqualTo(3);
        assertThat(FIRST.startingAt(7).withNextEpoch().hasPlanOf(FIRST)).isTrue();
        assertThat(new Producer(1L << 62 | 6L << 40, (short) 0).hasPlanOf(FIRST))
                .isFalse();
        assertThat(new Producer(-1, (short) -1).hasPlanOf(FIRST)).isFalse();
    }
}
