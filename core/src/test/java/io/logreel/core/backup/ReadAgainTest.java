package io.logreel.core.backup;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Maintenance;
import io.logreel.storage.MemoryArchive;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReadAgainTest {
    private final ModelClock clock = new ModelClock();
    private final ModelCluster cluster = new ModelCluster();
    private final MemoryArchive disk = new MemoryArchive();
    private final ModelPartition log =
            cluster.createTopic("prices", 1, "compact,delete").partitions.get(0);

    @Test
    void aHoleInWhatWasTruncatedMayBeATombstoneHoweverLatelyTheSinkHadCaughtUp() throws IOException {
        log.append(clock.millis(), "gone", "value", false);
        log.append(clock.millis(), "gone", null, false);
        log.append(clock.millis(), "other", "value", false);
        start().close();
        log.compact(clock.millis());
        clock.advance(ModelCluster.TOMBSTONE_RETENTION.multipliedBy(2));
        log.compact(clock.millis());
        start().close();
        assertThat(disk.open().topics()).hasSize(1);

        new Maintenance(Mode.EXECUTE, bytes -> {})
                .truncate(disk.open().topics().get(0).partition(0), 1);
        start().close();
        assertThat(disk.open().topics()).hasSize(2);
    }

    @Test
    void theGenerationThatEndsNamesWhatKafkaDeletedBeforeTheNextBegins() throws IOException {
        log.append(clock.millis(), "key", "first", false);
        ModelSink sink = start();

        for (int i = 0; i < 4; i++) {
            log.append(clock.millis(), "key-" + i, "later", false);
        }
        log.start = 4;
        clock.advance(ModelCluster.TOMBSTONE_RETENTION.multipliedBy(2));
        sink.catchUp();
        sink.close();

        List<ArchivedTopic> generations = disk.open().topics();
        assertThat(generations).hasSize(2);
        assertThat(generations.get(0).partition(0).gaps())
                .containsExactly(new Gap(new OffsetRange(1, 4), Gap.Cause.DELETED));
    }

    private ModelSink start() throws IOException {
        ModelSink sink = new ModelSink(cluster, disk, WriterOptions.DEFAULTS, clock);
        sink.rebalance();
        sink.catchUp();
        return sink;
    }
}
