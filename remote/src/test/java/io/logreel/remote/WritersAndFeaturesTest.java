package io.logreel.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.remote.change.RemoteChange;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Versions;
import io.logreel.remote.home.LiveArchive;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.UnavailableException;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.home.Home;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Writers with no shared disk, together with generations, keys, checkpoints and erasing. */
class WritersAndFeaturesTest extends WritersScenario {
    private static final CompactionState MISSED = new CompactionState(1, new OffsetRange(0, 0), true);

    @Test
    void aGenerationHasAllThatEndedItInTheRemoteBeforeTheNextBegins() throws IOException {
        Writer writer = new Writer().take(0).append(0, 10).push().append(0, 5);
        writer.claims.get(0).partition().recordCompaction(MISSED);
        writer.claims.get(0).release();
        writer.home.claim(List.of(new Home.Wanted(TOPIC, 1, 0)));
        writer.home.takeOver();

        try (RemoteArchive opened = open()) {
            List<ArchivedTopic> generations = opened.archive().topics();
            assertThat(generations).hasSize(2);
            assertThat(generations.get(0).partition(0).compaction()).isEqualTo(MISSED);
            assertThat(generations.get(0).partition(0).endOffset()).isEqualTo(15);
        }
    }

    @Test
    void aGenerationThatHasEndedNamesWhatKafkaDeletedAfterItsLastRecord() throws IOException {
        Writer writer = new Writer().take(0).append(0, 10).push();
        Gap deleted = new Gap(new OffsetRange(10, 20), Gap.Cause.DELETED);
        writer.claims.get(0).partition().recordGap(deleted);
        writer.claims.get(0).partition().recordCompaction(MISSED);
        writer.push();

        try (RemoteArchive opened = open()) {
            assertThat(partitionOf(opened.archive()).gaps()).containsExactly(deleted);
        }
    }

    @Test
    void aWriterThatWasFrozenDoesNotUndoThatTombstonesWereMissed() throws IOException {
        Writer frozen = new Writer().take(0).append(0, 10).push();
        Writer next = new Writer().take(0);
        next.claims.get(0).partition().recordCompaction(MISSED);
        next.push();
        frozen.claims.get(0).partition().recordCompaction(new CompactionState(2, new OffsetRange(0, 0), false));
        frozen.push();

        try (RemoteArchive opened = open()) {
            assertThat(partitionOf(opened.archive()).compaction().missedTombstones())
                    .isTrue();
        }
    }

    @Test
    void aTopicThatCameAndWentInAnOutageDoesNotBecomeTheLatestGeneration() throws IOException {
        Writer writer = new Writer();
        writer.home.claim(List.of(new Home.Wanted(new TopicMetadata(TOPIC.name(), "gone", "cluster", 1, null), 0, 0)));
        before("list", Versions.FOLDER, () -> {
            throw new UnavailableException("down");
        });
        assertThatThrownBy(writer.home::takeOver).hasMessage("down");
        now.addAndGet(60_000);
        new Writer().take(0).append(0, 10).push();
        writer.home.takeOver();

        assertThat(latest()).isEqualTo(range(0, 10));
    }

    @Test
    void aRunWithTheFullKeyDoesNotLockTheSinkOut() throws IOException {
        new Writer().take(0).append(0, 10).push();
        Identity sinks = writersKey;
        writersKey = identity;
        new Writer().take(0).append(0, 10).push();
        try (RemoteArchive opened = open()) {
            remote().prepareErase(opened, List.of(partitionOf(opened.archive())));
        }

        writersKey = sinks;
        new Writer().take(0).append(0, 10).push();
        assertThat(latest()).isEqualTo(range(0, 30));
    }

    @Test
    void aLostPackOfTheNewestCheckpointDoesNotEndCheckpoints() throws IOException {
        new Writer().take(0).append(0, 10).push();
        List<Path> earlier = files("metadata");
        addCheckpoint(1000);
        List<Path> added = new ArrayList<>(files("metadata"));
        added.removeAll(earlier);
        assertThat(added).isNotEmpty();
        for (Path pack : added) {
            Files.delete(pack);
        }

        addCheckpoint(2000);
        try (RemoteArchive opened = open()) {
            assertThat(opened.archive().checkpoints().newestCompleteAfter(0).map(Checkpoint::time))
                    .contains(2000L);
        }
    }

    @Test
    void afterAnEraseThatFindsNothingAPruneDeletesWhatWasPurged() throws IOException {
        Writer writer = new Writer().take(0).append(0, 10).push();
        try (RemoteArchive opened = open()) {
            remote().prepareErase(opened, List.of(partitionOf(opened.archive())));
            opened.dropSegments(partitionOf(opened.archive()), before(10));
            remote().commit(opened, RemoteChange.PURGE, bytes -> {});
        }
        writer.push();
        assertThat(latest()).isEmpty();

        eraseInRemote(3);
        remote().prune(Duration.ZERO, Mode.EXECUTE);
        assertThat(everything(identity)).doesNotContain(keyOf(3));
    }

    @Test
    void theBytesThatItCountsAreThoseOnItsDisk() throws IOException {
        Writer writer = new Writer().take(0).take(1);
        for (int i = 0; i < 6; i++) {
            writer.append(0, 25).append(1, 2).push();
        }
        try (Stream<Path> files = Files.walk(writer.disk)) {
            assertThat(writer.home.diskBytes())
                    .isEqualTo(files.filter(Files::isRegularFile)
                            .mapToLong(file -> file.toFile().length())
                            .sum());
        }
    }

    /** Looks for the newest complete one first, as the sink's connector does. */
    private void addCheckpoint(long time) throws IOException {
        try (LiveArchive live = live(scratch.resolve("connector"))) {
            live.refresh();
            assertThat(live.archive().checkpoints().newestCompleteAfter(-1)).isEmpty();
            live.archive()
                    .checkpoints()
                    .add(new Checkpoint(
                            time,
                            List.of(new Checkpoint.Topic(
                                    TOPIC.name(),
                                    1,
                                    "id",
                                    List.of(new OffsetRange(0, 10)),
                                    new GroupSnapshot(time, Map.of()))),
                            Checkpoint.Kind.AT_LEAST_ONCE,
                            ""));
            live.synchronize();
        }
    }
}
