package io.logreel.remote;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.remote.read.RemoteArchive;
import java.io.IOException;
import org.junit.jupiter.api.Test;

/** What a writer has read and not pushed may have an erased key, which Kafka no longer has. */
class EraseBesideWritersTest extends WritersScenario {
    @Test
    void aWriterDropsWhatItHasNotPushedOfAPartitionWithNoSegment() throws IOException {
        new Writer().take(0);
        prepareErase();

        checkUnpushedRecordsAreDropped(new Writer().take(0), 0);
    }

    @Test
    void aWriterDropsWhatItHasNotPushedAfterAnEmptySegment() throws IOException {
        Writer writer = new Writer().take(0).append(0, 5).push();
        prepareErase();

        checkUnpushedRecordsAreDropped(writer.push().take(0), 5);
    }

    private void checkUnpushedRecordsAreDropped(Writer writer, long pushed) throws IOException {
        writer.append(0, 3);
        prepareErase();
        writer.push();

        assertThat(writer.claims.get(0).isFenced()).isTrue();
        assertThat(countIn(0)).isEqualTo(pushed);
        writer.take(0).append(0, 2).push();
        assertThat(countIn(0)).isEqualTo(pushed + 2);
    }

    private void prepareErase() throws IOException {
        try (RemoteArchive opened = open()) {
            remote().prepareErase(
                            opened,
                            opened.archive().topic(TOPIC.name()).orElseThrow().partitions());
        }
    }
}
