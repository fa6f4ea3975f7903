package io.logreel.wire.restore;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.wire.net.LeaderLog;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The rules whose loss the simulation does not show. */
class PartitionProgressTest {
    private static final Producer FIRST = new Producer(1L << 62, (short) 0);
    private static final LeaderLog WHOLE = new LeaderLog(0, 0, 100, 100, 100);

    private final PartitionProgress progress = new PartitionProgress(new TopicPartition("orders", 0), FIRST, false);

    @BeforeEach
    void writeAHundredRecords() {
        progress.assumeEmpty();
        progress.acknowledge(100);
        progress.doubt();
    }

    @Test
    void aDoubtAloneKeepsTheProducerSoThatLateRequestsAreDuplicates() {
        progress.see(WHOLE);
        progress.chooseProducer();

        assertThat(progress.producer()).isEqualTo(FIRST);
        assertThat(progress.obstacle()).isEmpty();
    }

    @Test
    void aSequenceThatFollowsTheLogAndIsRefusedBeginsAgainInANewEpoch() {
        progress.refused();
        progress.see(WHOLE);
        progress.chooseProducer();

        assertThat(progress.producer().epoch()).isEqualTo((short) 1);
        assertThat(progress.producer().sequenceOf(100)).isZero();
        assertThat(progress.producer().hasPlanOf(FIRST)).isTrue();
    }

    @Test
    void aDeletedRecordStopsTheRestoreWithoutWaitingForTheLastCheck() {
        progress.see(new LeaderLog(0, 30, 100, 100, 100));

        assertThat(progress.obstacle().orElseThrow().finding()).contains("Kafka has deleted", "30");
    }
}
