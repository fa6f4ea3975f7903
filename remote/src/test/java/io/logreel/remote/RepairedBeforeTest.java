package io.logreel.remote;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** What an earlier event has left behind does not mislead a repair. */
class RepairedBeforeTest extends TwoFoldersScenario {
    @Test
    void aLostTailThatWasArchivedAgainIsFetchedLikeAnyRecords() throws IOException {
        append(10);
        loseSegment(0);
        repair();
        append(150);
        push();
        loseSegment(60);
        repairFromRemote(Mode.EXECUTE);

        assertThat(offsetsIn(archive)).isEqualTo(range(0, 150));
    }

    @Test
    void whatAnEndedGenerationHadNotCommittedDoesNotComeBackWithItsHeader() throws IOException {
        append(5);
        ArchivedPartition ended = partition();
        Path header = ended.path().resolve("%020d.conf".formatted(0));
        byte[] committed = Files.readAllBytes(header);
        append(1);
        Files.write(header, committed);
        ArchivedTopic next = archive.ensureTopic(new TopicMetadata("secret-topic", "another id", "cluster", 1, null));
        try (ArchiveWriter writer = archive.writer(SMALL)) {
            writer.open(next.partition(0)).append(record(0));
        }
        Files.delete(header);
        repair();

        assertThat(ended.snapshot().recordCount()).isEqualTo(5);
    }
}
