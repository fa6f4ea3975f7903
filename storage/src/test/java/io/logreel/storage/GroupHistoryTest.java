package io.logreel.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Finding;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.Scope;
import io.logreel.storage.model.Verification;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class GroupHistoryTest {
    private static final Path ROOT = Path.of("/archive");
    private static final long STEP = Duration.ofMinutes(3).toMillis();

    private final SimulatedDisk disk = new SimulatedDisk();

    @Test
    void historyIsBoundedAndGetsCoarserWithAge() throws IOException {
        ArchivedTopic topic = topicOn(disk);
        for (long i = 0; i < 5000; i++) {
            topic.keepGroups(snapshot(i * STEP, i));
        }
        assertThat(disk.files(ROOT.resolve("groups"))).hasSizeLessThan(400);
        assertThat(topic.groupsAt(4990 * STEP + 1)).contains(snapshot(4990 * STEP, 4990));
        assertThat(topic.groupsAt(4700 * STEP).orElseThrow().time() / STEP).isBetween(4696L, 4700L);
        assertThat(topic.groupsAt(3000 * STEP).orElseThrow().time() / STEP).isBetween(2980L, 3000L);
        assertThat(topic.groupsAt(600 * STEP).orElseThrow().time() / STEP).isBetween(120L, 600L);
        assertThat(topic.groupsAt(-1)).isEmpty();
    }

    @Test
    void aSnapshotIsTheLatestEvenIfTheClockWentBackAndSurvivesAPowerCut() throws IOException {
        topicOn(disk).keepGroups(snapshot(1000, 1));
        topicOn(disk).keepGroups(snapshot(500, 2));
        assertThat(topicOn(disk.afterPowerCut(() -> SimulatedDisk.Fate.LOST, () -> false))
                        .groupsAt(Long.MAX_VALUE))
                .contains(snapshot(1001, 2));
    }

    @Test
    void aDamagedSnapshotIsAnErrorUntilRepairQuarantinesIt() throws IOException {
        ArchivedTopic topic = topicOn(disk);
        topic.keepGroups(snapshot(1, 1));
        topic.keepGroups(snapshot(2, 2));
        Path file = ROOT.resolve("groups/orders/2.json");
        disk.files(ROOT).get(file)[40] ^= 1;
        Integrity integrity = new Integrity(disk, ROOT, Scope.ALL, bytes -> {});
        assertThatThrownBy(() -> topic.groupsAt(2)).isInstanceOf(DamageException.class);
        assertThat(integrity.verify(Verification.Depth.STRUCTURE).findings())
                .extracting(Finding::file)
                .containsExactly(file);
        integrity.repair(Mode.EXECUTE, step -> {});
        assertThat(topic.groupsAt(2)).contains(snapshot(1, 1));
    }

    private static GroupSnapshot snapshot(long time, long offset) {
        return new GroupSnapshot(
                time, Map.of("../../größe\n\"", Map.of(7, new GroupSnapshot.Commit(offset, "\u0000😀")), "", Map.of()));
    }

    private static ArchivedTopic topicOn(SimulatedDisk disk) throws IOException {
        return MaintenanceCrashTest.write(disk, Records.TINY, List.of()).topic();
    }
}
