package io.logreel.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommitGuardTest {
    /** The larger number of records needs a roll, which would commit them too. */
    @ParameterizedTest
    @ValueSource(ints = {11, 500})
    void aGuardThatThrowsDropsTheRecordsThatWereNotCommitted(int end) throws IOException {
        ArchivedPartition partition = new MemoryArchive()
                .open()
                .ensureTopic(TopicMetadata.of("orders", 1))
                .partition(0);
        AtomicBoolean refuses = new AtomicBoolean();
        CommitGuard guard = appendedByNanos -> {
            if (refuses.get()) {
                throw new IOException("refused by the guard");
            }
        };

        assertThatThrownBy(() -> {
                    try (ArchiveWriter writer = Records.directWriter(Records.TINY)) {
                        PartitionWriter appender =
                                writer.tryOpen(partition, guard).orElseThrow();
                        Records.append(appender, Records.range(0, 10));
                        writer.commit();
                        refuses.set(true);
                        Records.append(appender, Records.range(10, end));
                        writer.commit();
                    }
                })
                .hasMessageContaining("refused by the guard");

        assertThat(Records.readAll(partition)).isEqualTo(Records.range(0, 10));
    }
}
