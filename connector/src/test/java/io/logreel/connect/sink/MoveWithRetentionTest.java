package io.logreel.connect.sink;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.remote.Remote;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.write.PushOptions;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.Maintenance;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MoveWithRetentionTest {
    @TempDir
    Path scratch;

    @Test
    void aRetentionThatWasMeantForTheFolderDoesNotTakeTheRemotesHistory() throws IOException {
        Archive archive = Archive.openOrCreate(scratch.resolve("archive"));
        ArchivedPartition partition =
                archive.ensureTopic(TopicMetadata.of("orders", 1)).partition(0);
        long monthAgo = System.currentTimeMillis() - Duration.ofDays(30).toMillis();
        try (ArchiveWriter writer = archive.writer(WriterOptions.DEFAULTS
                .withCompression(Compression.NONE)
                .withChangesetBytes(300)
                .withSegmentBytes(2000))) {
            PartitionWriter appender = writer.open(partition);
            for (int offset = 0; offset < 100; offset++) {
                appender.append(ArchivedRecord.of(offset, monthAgo, new byte[1], new byte[100]));
            }
        }
        try (Remote remote = Remote.connect(RemoteUrl.parse(url()), BucketSettings.USUAL)) {
            remote.push(archive, new PushOptions(Recipients.NONE, false, bytes -> {}));
        }
        new Maintenance(Mode.EXECUTE, bytes -> {})
                .purgeWithKeys(partition, new Retention(50, Long.MIN_VALUE, Long.MAX_VALUE), Long.MAX_VALUE);

        assertThatThrownBy(() -> RemoteStart.prepare(config("7d")))
                .hasMessageContaining("orders/partition-0 that only the remote has");
        RemoteStart.prepare(config("365d"));
        assertThat(archive.path().resolve("moved-to-remote")).exists();
        RemoteStart.prepare(config("7d"));
    }

    private Map<String, String> config(String retention) {
        return Map.of(
                "archive.home",
                "remote",
                "archive.dir",
                scratch.resolve("archive").toString(),
                "remote.url",
                url(),
                "retention.ms",
                retention);
    }

    private String url() {
        return "file://" + scratch.resolve("remote");
    }
}
