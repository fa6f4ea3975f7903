package io.logreel.remote;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Recipients;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RemovedInRemoteTest extends TwoFoldersScenario {
    @BeforeEach
    void pushSome() throws IOException {
        append(150);
        push();
    }

    @ParameterizedTest
    @ValueSource(strings = {"erase another", "compact", "new keys", "replace", "lost packs", "standby"})
    void aKeyStaysErasedUntilTheFolderHasErasedItToo(String then) throws IOException {
        eraseInRemote(7);
        remote().prune(Duration.ZERO, Mode.EXECUTE);
        Identity first = identity;
        switch (then) {
            case "erase another" -> MAINTENANCE.erase(partition(), isKey(8));
            case "compact" -> MAINTENANCE.compact(partition(), SMALL.withSegmentBytes(50_000));
            case "new keys" ->
                recipients = Recipients.parse(
                        String.join(",", recipients.keys()) + "," + Identity.generate(scratch.resolve("second.key")));
            case "lost packs" -> {
                for (Path pack : packs()) {
                    Files.delete(pack);
                }
            }
            case "standby" -> {
                Archive own = archive;
                archive = pull();
                assertThat(push().isNew()).isFalse();
                archive = own;
            }
            default -> {}
        }
        append(5);

        assertThat(tryPush(then.equals("replace")).problems()).anyMatch(problem -> problem.contains("bring them back"));
        assertThat(everything(first)).doesNotContain(keyOf(7));

        MAINTENANCE.erase(partition(), isKey(7));
        push();
        assertThat(latest())
                .isEqualTo(then.equals("erase another") ? rangeWithout(0, 155, 7, 8) : rangeWithout(0, 155, 7));
    }

    @Test
    void aKeyStaysErasedWhenItsTopicHasBeenReadAgain() throws IOException {
        eraseInRemote(7);
        MAINTENANCE.erase(partition(), isKey(7));
        archive.ensureTopic(partition().topic().metadata(), 1);
        append(150);

        assertRefused("bring them back");
        MAINTENANCE.erase(partition(), isKey(7));
        push();
        assertThat(partitionOf(inRemote()).topic().generation()).isEqualTo(2);
        assertThat(partitionOf(inRemote()).snapshot().records().count()).isEqualTo(149);
    }

    @Test
    void aKeyStaysErasedAfterAStandbyHasTakenOverAndLaterRecordsOfItAreNew() throws IOException {
        eraseInRemote(7);
        Archive first = archive;
        archive = pull();
        append(5);
        push();

        Archive standby = archive;
        archive = first;
        assertThat(tryPush(true).problems()).singleElement().asString().contains("bring them back");
        assertThat(latest()).isEqualTo(rangeWithout(0, 155, 7));

        archive = standby;
        try (ArchiveWriter writer = archive.writer(SMALL)) {
            PartitionWriter appender = writer.open(partition());
            appender.append(ArchivedRecord.of(155, 155, keyOf(7).getBytes(UTF_8), null));
        }
        MAINTENANCE.compact(partition(), SMALL.withSegmentBytes(50_000));
        assertThat(push().isNew()).isTrue();
    }

    @Test
    void anExactlyOnceCheckpointStaysVoidAfterAnEraseInTheRemoteAlone() throws IOException {
        Checkpoint exact = archive.checkpoints()
                .add(new Checkpoint(
                        1000,
                        List.of(new Checkpoint.Topic(
                                "secret-topic",
                                1,
                                "id",
                                List.of(new OffsetRange(0, 150)),
                                new GroupSnapshot(1000, Map.of()))),
                        Checkpoint.Kind.EXACTLY_ONCE,
                        ""));
        MAINTENANCE.purge(partition(), before(100));
        push();
        assertThat(inRemote().checkpoints().statusOfKind(exact).isComplete()).isTrue();

        eraseInRemote(7);
        for (int i = 0; i < 2; i++) {
            append(5);
            push();
        }
        assertThat(inRemote().checkpoints().statusOfKind(exact).reason()).contains("were erased");
    }

    @Test
    void purgedSegmentsStayOutWhenTheFolderMergesThemWithOthers() throws IOException {
        append(100);
        push();
        purgeRemote(60);
        long start = latest().get(0);
        MAINTENANCE.compact(partition(), SMALL.withSegmentBytes(5000));
        append(5);
        push();

        assertThat(latest()).isEqualTo(range(start, 255));
        ArchivedPartition.Removed removed = partitionOf(inRemote()).removed();
        assertThat(removed.purgedBefore()).isEqualTo(start).isPositive();
    }
}
