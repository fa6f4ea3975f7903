package io.logreel.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.RemoteException;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OlderCopyTest extends TwoFoldersScenario {
    @BeforeEach
    void pushSome() throws IOException {
        append(60);
        push();
    }

    @ParameterizedTest
    @ValueSource(strings = {"snapshot", "standby", "gap", "other records", "truncation", "erase", "compact"})
    void anOlderCopyIsRefusedWhateverItHasDoneSince(String what) throws IOException {
        Archive older = what.equals("standby") ? pull() : snapshot();
        Archive current = archive;
        append(90);
        push();

        archive = older;
        switch (what) {
            case "gap" -> appendAfterGap(103, 200);
            case "other records" -> append(62, 200);
            case "truncation" -> MAINTENANCE.truncate(partition(), 30);
            case "erase" -> MAINTENANCE.erase(partition(), isKey(3));
            case "compact" -> MAINTENANCE.compact(partition(), SMALL.withSegmentBytes(50_000));
            default -> {}
        }
        for (int again = 0; again < 2; again++) {
            assertRefused("secret-topic/partition-0 is NOT pushed", "older copy", "logreel pull", "--replace");
        }
        assertThat(latest()).isEqualTo(range(0, 150));
        assertThat(archive.pushes().get(0).problem()).contains("older copy");

        archive = current;
        MAINTENANCE.truncate(partition(), 140);
        push();
        assertThat(latest()).isEqualTo(range(0, 140));
    }

    @Test
    void anOlderCopyWhoseLastSegmentsAreTheRemotesCatchesUpAndLeavesItNoGap() throws IOException {
        Archive older = snapshot();
        append(90);
        push();

        archive = older;
        appendAfterGap(100, 200);
        push();
        assertThat(latest()).isEqualTo(range(0, 200));
        assertThat(partitionOf(inRemote()).gaps()).isEmpty();
    }

    @Test
    void anOlderCopyTakesOverOnlyWhenItIsToldTo() throws IOException {
        Archive older = snapshot();
        append(90);
        push();

        archive = older;
        assertThat(tryPush(true).problems()).isEmpty();
        append(1);
        push();
        assertThat(latest()).isEqualTo(range(0, 61));
    }

    @Test
    void aPartitionThatAloneWasPutBackIsRefusedToo() throws IOException {
        Archive older = snapshot();
        append(90);
        push();
        Files.write(
                older.pushFile(archive.pushes().get(0).remote()),
                Files.readAllBytes(archive.pushFile(archive.pushes().get(0).remote())));

        archive = older;
        MAINTENANCE.erase(partition(), isKey(3));
        assertRefused("ends at offset 60");
        append(62, 200);
        MAINTENANCE.compact(partition(), SMALL.withSegmentBytes(50_000));
        assertRefused("older copy");
        assertThat(latest()).isEqualTo(range(0, 150));
    }

    @ParameterizedTest
    @ValueSource(strings = {"truncate", "erase"})
    void anOlderCopyDoesNotBringBackWhatWasRemovedSince(String how) throws IOException {
        Archive older = snapshot();
        if (how.equals("erase")) {
            MAINTENANCE.erase(partition(), isKey(3));
        } else {
            MAINTENANCE.truncate(partition(), 0);
        }
        push();
        List<Long> left = latest();

        archive = older;
        append(5);
        assertRefused("older copy");
        assertThat(latest()).isEqualTo(left).doesNotContain(3L);
        assertThat(tryPush(true).warnings())
                .filteredOn(warning -> warning.contains("Run those erases again"))
                .hasSize(how.equals("erase") ? 1 : 0);
    }

    @Test
    void anOlderCopyDoesNotBringBackWhatWasPurgedAndMayPurgeOnlyWhatTheRemoteHas() throws IOException {
        append(140);
        push();
        Archive older = snapshot();
        MAINTENANCE.truncate(partition(), 120);
        push();
        purgeRemote(60);
        List<Long> left = latest();

        archive = older;
        assertThat(archive.pushes().get(0).purgeLimit(partition().toString())).isGreaterThan(120);
        assertThat(remote().purgeLimits(archive).of(partition())).isBetween(60L, 120L);
        assertRefused("older copy");
        assertThat(latest()).isEqualTo(left).doesNotContain(0L);
    }

    @Test
    void anOlderCopyWithTheSameRecordsLeavesTheLaterSettingsCheckpointsGroupsAndSchemas() throws IOException {
        note(1000, "1");
        push();
        Archive older = snapshot();
        note(2000, "2");
        push();

        archive = older;
        assertRefused("secret-topic is NOT pushed", "other settings");
        partition().topic().keepGroups(groups(3000));
        setRetention("2");
        push();

        try (RemoteArchive opened = open()) {
            ArchivedTopic topic = partitionOf(opened.archive()).topic();
            assertThat(topic.metadata().settings().configs()).containsEntry("retention.ms", "2");
            assertThat(topic.groupsAt(2500)).contains(groups(2000));
            assertThat(topic.groupsAt(3500)).contains(groups(3000));
            assertThat(opened.archive().checkpoints().times()).containsExactly(1000L, 2000L);
            assertThat(opened.archive().schema(2000)).contains("\"2\"");
        }
        archive.keepSchema(3000, "\"3\"");
        assertRefused("The list of schemas is NOT pushed");
        assertThat(inRemote().schema(2000)).contains("\"2\"");
    }

    @Test
    void whatTheFolderThinsOutGoesFromTheRemoteToo() throws IOException {
        partition().topic().keepGroups(groups(1));
        push();
        for (int time = 2; time <= 121; time++) {
            partition().topic().keepGroups(groups(time));
        }
        push();

        assertThat(partition().topic().groupsAt(1)).isEmpty();
        assertThat(partitionOf(inRemote()).topic().groupsAt(1)).isEmpty();
    }

    @Test
    void anOlderCopyDoesNotReplaceALaterGeneration() throws IOException {
        Archive older = snapshot();
        archive.ensureTopic(new TopicMetadata("secret-topic", "second", "cluster", 1, null));
        append(0, 10);
        push();

        archive = older;
        push();
        archive.ensureTopic(new TopicMetadata("secret-topic", "third", "cluster", 1, null));
        assertRefused("secret-topic~2 is NOT pushed", "another topic");
        assertThat(latest()).isEqualTo(range(0, 10));
    }

    @Test
    void aPushThatIsKilledOnceItsVersionIsMadeLeavesTheFolderUpToDate() throws IOException {
        append(60);
        AtomicBoolean written = new AtomicBoolean();
        listener = (call, key) -> {
            if (key.startsWith("versions/") && written.getAndSet(call.equals("putIfAbsent"))) {
                throw new RemoteException("killed");
            }
        };
        assertThatThrownBy(this::push).hasMessage("killed");
        listener = (call, key) -> {};
        assertThat(latest()).isEqualTo(range(0, 120));

        MAINTENANCE.truncate(partition(), 100);
        push();
        assertThat(latest()).isEqualTo(range(0, 100));
    }

    private void note(long time, String text) throws IOException {
        setRetention(text);
        partition().topic().keepGroups(groups(time));
        archive.keepSchema(time, "\"" + text + "\"");
        archive.checkpoints()
                .add(new Checkpoint(
                        time,
                        List.of(new Checkpoint.Topic(
                                "secret-topic", 1, "id", List.of(new OffsetRange(0, 60)), groups(time)))));
    }

    private void setRetention(String text) throws IOException {
        archive.ensureTopic(new TopicMetadata(
                "secret-topic", "id", "cluster", 1, new TopicSettings(1, Map.of("retention.ms", text))));
    }

    private static GroupSnapshot groups(long time) {
        return new GroupSnapshot(time, Map.of("billing", Map.of(0, new GroupSnapshot.Commit(time, ""))));
    }
}
