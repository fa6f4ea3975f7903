package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.Message;
import io.logreel.storage.Archive;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The command beside a running sink. */
class MaintenanceIT extends Scenario {
    @Test
    void erasedRecordsAreNotFetchedAgainAndTruncatedOnesAre() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 3000, 1));
        ConnectorFile sink = sink().with("segment.bytes", "8KiB")
                .with("changeset.bytes", "4KiB")
                .with("segment.preallocate", true);
        start(sink);
        awaitArchived(messages(0, 3000, 1));
        logreel("verify").expect(0);
        assertThat(logreel("erase", "--key", "key-0", "--key", "key-2999", "--execute")
                        .expect(1))
                .contains("removed 1 record", "NOT DONE for 1 record");
        logreel("compact").expect(0);
        delete(sink.name());
        logreel("erase", "--key", "key-2999", "--execute").expect(0);

        kafka.send(topic, messages(3000, 4000, 1));
        start(sink);
        List<Message> expected = concat(messages(1, 2999, 1), messages(3000, 4000, 1));
        awaitArchived(expected);
        delete(sink.name());
        logreel("truncate", "--to-offset", 3500, "--execute").expect(0);
        assertThat(partition(0).snapshot().offsets().to()).isEqualTo(3500);
        start(sink);
        awaitArchived(expected);
        logreel("verify").expect(0);
        assertThat(Archive.open(folder).topics()).hasSize(1);
    }

    @Test
    void theSinkPurgesByItselfAndStillResumesAtTheEnd() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 500, 1));
        ConnectorFile sink = sink().with("segment.ms", "200ms").with("retention.ms", 1);
        start(sink);
        await().ignoreExceptions().until(() -> partition(0).snapshot().offsets().equals(new OffsetRange(500, 500)));
        delete(sink.name());
        kafka.send(topic, messages(500, 510, 1));
        start(sink.with("retention.ms", -1));
        awaitArchived(messages(500, 510, 1));
        assertThat(partition(0).gaps()).isEmpty();
    }
}
