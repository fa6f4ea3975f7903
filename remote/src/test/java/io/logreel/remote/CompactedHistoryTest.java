package io.logreel.remote;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Recipients;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Retention compacts the start of a compacted topic, in the folder and in the remote each for itself. */
class CompactedHistoryTest extends TwoFoldersScenario {
    @BeforeEach
    void pushSome() throws IOException {
        archive.ensureTopic(new TopicMetadata(
                "secret-topic", "id", "cluster", 1, new TopicSettings(1, Map.of("cleanup.policy", "compact"))));
        update(300);
        push();
    }

    @Test
    void theRemoteKeepsTheHistoryThatTheFolderHasCompacted() throws IOException {
        MAINTENANCE.purge(partition(), before(200));
        assertThat(countIn(archive)).isLessThan(200);
        update(10);
        push();
        MAINTENANCE.compact(partition(), SMALL.withSegmentBytes(50_000));
        update(10);
        push();

        assertThat(countIn(inRemote())).isEqualTo(320);
        assertThat(historyIn(inRemote())).isEqualTo(CompactedHistory.NONE);
        assertThat(remote().purgeLimits(archive).of(partition())).isEqualTo(310);
    }

    @Test
    void aRemoteThatLacksThoseOffsetsGetsThemCompacted() throws IOException {
        MAINTENANCE.purge(partition(), before(200));
        objects = scratch.resolve("second remote");
        for (int i = 0; i < 2; i++) {
            update(10);
            push();
        }

        assertThat(countIn(inRemote())).isEqualTo(countIn(archive));
        assertThat(historyIn(inRemote())).isEqualTo(historyIn(archive)).isNotEqualTo(CompactedHistory.NONE);
    }

    @Test
    void whatTheRemoteHasCompactedStaysSoAndHoldsUpNoPush() throws IOException {
        purgeRemote(150);
        CompactedHistory history = historyIn(inRemote());
        long count = countIn(inRemote());
        assertThat(history.offsets().to()).isBetween(1L, 150L);
        assertThat(count).isLessThan(300);

        update(10);
        push();
        MAINTENANCE.purge(partition(), before(280));
        assertThat(historyIn(archive).offsets().to()).isGreaterThan(150);
        update(10);
        push();
        archive = pull();
        update(10);
        push();

        assertThat(historyIn(inRemote())).isEqualTo(history);
        assertThat(countIn(inRemote())).isEqualTo(count + 30);
    }

    @Test
    void aPartitionThatWasEmptyInTheRemoteGetsTheNoteWithTheCompactedRecords() throws IOException {
        MAINTENANCE.truncate(partition(), 0);
        push();
        update(300);
        MAINTENANCE.purge(partition(), before(200));
        push();

        assertThat(historyIn(inRemote())).isEqualTo(historyIn(archive)).isNotEqualTo(CompactedHistory.NONE);
    }

    @Test
    void theFoldersLastValuesTakeThePlaceOfHistoryThatTheRemoteHasLost() throws IOException {
        MAINTENANCE.purge(partition(), before(200));
        push();
        for (Path pack : packs()) {
            Files.delete(pack);
        }
        assertThat(tryPush(false).problems())
                .satisfiesExactly(
                        first -> assertThat(first).contains("cannot send again"),
                        second -> assertThat(second).contains("NOT pushed", "trees/", "push --replace"));

        assertThat(tryPush(true).problems()).isEmpty();
        update(10);
        push();
        assertThat(partitionOf(inRemote()).gaps()).isEmpty();
        assertThat(countIn(inRemote())).isEqualTo(countIn(archive));
        assertThat(historyIn(inRemote())).isEqualTo(historyIn(archive));
    }

    @Test
    void theFoldersHeaderIsNotSentForTheRemotesThatHasTheSameChecksum() throws IOException {
        Path file = partition().path().resolve("%020d.conf".formatted(0));
        int checksum = checksumOf(Files.readAllBytes(file), 0);
        MAINTENANCE.purge(partition(), before(200));
        ByteBuffer header = ByteBuffer.wrap(Files.readAllBytes(file));
        // Its revision is random, and about one in 65,536 does this.
        for (long revision = 0; checksumOf(header.array(), 0) != checksum; revision++) {
            header.putLong(33, revision).putInt(header.limit() - 4, checksumOf(header.array(), 4));
        }
        Files.write(file, header.array());
        // With another key, all is sent again that the folder has.
        recipients = Recipients.parse(
                String.join(",", recipients.keys()) + "," + Identity.generate(scratch.resolve("second.key")));
        push();

        assertThat(countIn(inRemote())).isEqualTo(300);
    }

    private static int checksumOf(byte[] bytes, int leftOut) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, 0, bytes.length - leftOut);
        return (int) crc.getValue();
    }

    /** Of five keys, and then a checkpoint. */
    private void update(int count) throws IOException {
        try (ArchiveWriter writer = archive.writer(SMALL)) {
            PartitionWriter appender = writer.open(partition());
            for (int i = 0; i < count; i++) {
                long offset = appender.endOffset();
                appender.append(
                        ArchivedRecord.of(offset, offset, keyOf(offset % 5).getBytes(UTF_8), new byte[20]));
            }
        }
        long end = partition().endOffset();
        archive.checkpoints()
                .add(new Checkpoint(
                        end,
                        List.of(new Checkpoint.Topic(
                                "secret-topic",
                                1,
                                "id",
                                List.of(new OffsetRange(0, end)),
                                new GroupSnapshot(end, Map.of())))));
    }

    private static long countIn(Archive in) throws IOException {
        return partitionOf(in).snapshot().recordCount();
    }

    private static CompactedHistory historyIn(Archive in) throws IOException {
        return partitionOf(in).compactedHistory();
    }
}
