package io.logreel.core.backup;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.MemoryArchive;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReadAgainTest {
    @Test
    void theGenerationThatEndsNamesWhatKafkaDeletedBeforeTheNextBegins() throws IOException {
        ModelClock clock = new ModelClock();
        ModelCluster cluster = new ModelCluster();
        MemoryArchive disk = new MemoryArchive();
        ModelPartition log =
                cluster.createTopic("prices", 1, "compact,delete").partitions.get(0);
        log.append(clock.millis(), "key", "first", false);
        ModelSink sink = new ModelSink(cluster, disk, WriterOptions.DEFAULTS, clock);
        sink.rebalance();
        sink.catchUp();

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
}
