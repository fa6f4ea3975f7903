package io.logreel.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.logreel.storage.SimulatedDisk.Call;
import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.disk.WritableFile;
import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentFile;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CrashTest {
    private static final Path ROOT = Path.of("/backups/archive");
    private static final TopicMetadata TOPIC = TopicMetadata.of("orders", 2);
    private static final WriterOptions OPTIONS = Records.TINY
            .withCompression(Compression.NONE)
            .withChangesetBytes(150)
            .withSegmentBytes(700)
            .withSegmentAge(Duration.ofHours(1));

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPowerCutAtAnyStepKeepsAllThatWasCommitted(boolean killedAtCreation) throws IOException {
        WriterRun run = new WriterRun();
        run.killedAtCreation = killedAtCreation;
        PowerCuts cuts = run.runWithPowerCuts(8, "", run::check);
        cuts.finish();
        assertThat(cuts.steps()).isGreaterThan(200);
    }

    @Test
    void aPowerCutDuringRecoveryChangesNoRecord() throws IOException {
        WriterRun run = new WriterRun();
        run.runWithPowerCuts(1, "", survivor -> {
                    if (run.hasTopic) {
                        List<ArchivedRecord> before = Records.readAll(partition(survivor));
                        PowerCuts again = new PowerCuts(
                                survivor,
                                1,
                                twice -> assertThat(Records.readAll(partition(twice)))
                                        .isEqualTo(before));
                        try (ArchiveWriter writer = Records.directWriter(OPTIONS.withClock(() -> run.now))) {
                            writer.open(partition(survivor));
                        }
                        again.finish();
                    }
                })
                .finish();
    }

    @Test
    void droppingAnyOneSyncIsNoticed() throws IOException {
        Set<String> sites =
                new WriterRun().runWithPowerCuts(0, "", survivor -> {}).syncSites();
        assertThat(sites).hasSizeGreaterThan(15);
        for (String site : sites) {
            assertThat(isNoticed(site, false) || isNoticed(site, true))
                    .as("without %s", site)
                    .isTrue();
        }
    }

    private static boolean isNoticed(String droppedSite, boolean killedAtCreation) throws IOException {
        WriterRun run = new WriterRun();
        run.killedAtCreation = killedAtCreation;
        Throwable violation = catchThrowable(run.runWithPowerCuts(8, droppedSite, run::check)::finish);
        if (violation != null) {
            // Anything else would be a fault of the test, and no sign of lost data.
            assertThat(violation)
                    .hasMessageStartingWith("Power cut ")
                    .cause()
                    .as("without %s", droppedSite)
                    .isInstanceOfAny(AssertionError.class, DamageException.class);
        }
        return violation != null;
    }

    @Test
    void anyCallThatFailsIsReportedAndLosesNothingCommitted() throws Exception {
        int failing = 0;
        while (true) {
            WriterRun run = new WriterRun();
            AtomicInteger untilFailure = new AtomicInteger(++failing);
            run.listener = (call, path) -> {
                if (untilFailure.decrementAndGet() == 0) {
                    throw new IOException("No space left on device");
                }
                return true;
            };
            Throwable failure = catchThrowable(() -> {
                run.runWithoutKills();
                run.leaveUnfinishedFiles();
                run.write(2);
            });
            if (untilFailure.get() > 0) {
                assertThat(failure).isNull();
                break;
            }
            assertThat(failure)
                    .as("call %d", failing)
                    .isInstanceOf(IOException.class)
                    .hasMessageContaining("No space left on device");
            assertThat(run.disk.openFilesAndLocks()).as("call %d", failing).isZero();
            run.check(run.disk.afterPowerCut(() -> SimulatedDisk.Fate.LOST, () -> false));
            // Without a reboot, too: pages that a failed sync has lost are still there to be read.
            List<ArchivedRecord> carriedOn = run.check(run.disk);
            assertThat(Records.readAll(partition(run.disk.afterPowerCut(() -> SimulatedDisk.Fate.LOST, () -> false))))
                    .isEqualTo(carriedOn);
        }
        assertThat(failing).isGreaterThan(200);
    }

    @Test
    void aWriterWhoseSyncFailedNeverWritesAgain() throws IOException {
        SimulatedDisk disk = new SimulatedDisk();
        ArchiveWriter writer = Records.directWriter(OPTIONS);
        PartitionWriter partition = writer.open(new Archive(ArchiveFolder.openOrCreate(disk, ROOT))
                .ensureTopic(TOPIC)
                .partition(0));
        partition.append(Records.at(0));
        partition.commit();
        partition.append(Records.at(1));
        List<Call> afterFailure = new ArrayList<>();
        disk.listen((call, path) -> {
            if (call == Call.SYNC) {
                disk.listen((later, where) -> afterFailure.add(later));
                throw new IOException("Input/output error");
            }
            return true;
        });

        assertThatThrownBy(partition::commit).hasMessageContainingAll("orders/partition-0", "Input/output error");
        assertThatThrownBy(partition::commit).hasMessageContaining("Input/output error");
        assertThatThrownBy(() -> partition.append(Records.at(2))).hasMessageContaining("Input/output error");
        assertThatThrownBy(writer::close).hasMessageContaining("Input/output error");
        assertThat(partition.committedEndOffset()).isEqualTo(1);
        assertThat(afterFailure).isEmpty();
    }

    private static ArchivedPartition partition(Disk disk) throws IOException {
        return new Archive(ArchiveFolder.open(disk, ROOT))
                .topic("orders")
                .orElseThrow()
                .partition(0);
    }

    /** An archive's history, with what its writer has been promised so far. */
    private static final class WriterRun {
        private final SimulatedDisk disk = new SimulatedDisk();
        private final List<ArchivedRecord> written = new ArrayList<>();
        private SimulatedDisk.Listener listener = (call, path) -> true;
        private Instant now = Instant.EPOCH;
        private UUID archiveId;
        private boolean killedAtCreation;
        private boolean hasTopic;
        private int partitionCount;
        private long promisedEnd;
        private PartitionWriter partition;

        PowerCuts runWithPowerCuts(int randomCuts, String droppedSite, PowerCuts.Check check) throws IOException {
            PowerCuts cuts = new PowerCuts(disk, randomCuts, check).dropping(droppedSite);
            listener = cuts;
            if (killedAtCreation) {
                // Killed before the archive's metadata is synced; the next writer goes by it.
                killedAt(Call.SYNC_DIRECTORY, 3, this::archive);
                archive().ensureTopic(TOPIC);
            }
            runWithoutKills();

            // Killed between the sidecar's sync and the header; the next writer rolls without a new record.
            killedAt(Call.RENAME, 1, () -> write(1));
            now = now.plusSeconds(4000);
            write(0);
            // Killed between a header's rename and its sync; the next writer reports those records as committed.
            killedAt(Call.SYNC_DIRECTORY, 2, () -> write(1));
            write(0);
            // Killed in a roll.
            killedAt(Call.RENAME, 2, () -> write(20));

            write(3);
            // Killed before new metadata is synced; the next writer goes by it.
            killedAt(Call.SYNC_DIRECTORY, 3, () -> archive().ensureTopic(TOPIC.withPartitionCount(3)));
            partitionCount = archive().ensureTopic(TOPIC).metadata().partitionCount();
            return cuts;
        }

        void runWithoutKills() throws IOException {
            disk.listen(listener);
            archiveId = archive().id();
            partitionCount = archive().ensureTopic(TOPIC).metadata().partitionCount();
            hasTopic = true;
            write(1, 6, 22);
            now = now.plusSeconds(4000);
            write(0, 2);
        }

        /** What an interrupted append and an interrupted roll leave behind, to give recovery some work. */
        void leaveUnfinishedFiles() throws IOException {
            disk.listen((call, path) -> true);
            Segment active = SegmentChain.load(partition(disk).folder()).last().segment();
            try (WritableFile log = disk.openToWrite(active.path(SegmentFile.LOG))) {
                log.write(active.header().log().length(), new byte[99], 0, 99);
            }
            disk.create(active.folder().file(5000, SegmentFile.LOG)).close();
            disk.listen(listener);
        }

        /** Whatever survived is a prefix with all that was promised, and a new writer can carry on from it. */
        List<ArchivedRecord> check(SimulatedDisk survivor) throws IOException {
            Archive archive = new Archive(ArchiveFolder.openOrCreate(survivor, ROOT));
            if (archiveId != null) {
                assertThat(archive.id()).isEqualTo(archiveId);
            }
            if (hasTopic) {
                assertThat(archive.topic("orders")
                                .map(ArchivedTopic::partitions)
                                .orElse(List.of()))
                        .hasSizeGreaterThanOrEqualTo(partitionCount);
            }
            ArchivedTopic topic = archive.ensureTopic(TOPIC);
            for (ArchivedPartition other : topic.partitions()) {
                assertThat(other.snapshot().damage()).isEmpty();
            }
            List<ArchivedRecord> found = Records.readAll(topic.partition(0));
            assertThat(found).hasSizeGreaterThanOrEqualTo(promised());
            KafkaOracle.assertHolds(topic.partition(0), written.subList(0, found.size()));

            try (ArchiveWriter writer = Records.directWriter(OPTIONS.withClock(() -> now))) {
                PartitionWriter next = writer.open(topic.partition(0));
                assertThat(written.subList(found.size(), written.size()))
                        .allMatch(lost -> lost.offset() >= next.endOffset());
                found.add(ArchivedRecord.of(next.endOffset(), 5, null, Records.bytes("after the crash")));
                next.append(found.get(found.size() - 1));
            }
            KafkaOracle.assertHolds(topic.partition(0), found);
            assertThat(Records.first(topic.partition(0).snapshot().readFromOrdinal(found.size() - 1)))
                    .contains(found.get(found.size() - 1));
            return found;
        }

        private int promised() {
            promisedEnd = Math.max(promisedEnd, partition == null ? 0 : partition.committedEndOffset());
            return (int) written.stream()
                    .filter(record -> record.offset() < promisedEnd)
                    .count();
        }

        private Archive archive() throws IOException {
            return new Archive(ArchiveFolder.openOrCreate(disk, ROOT));
        }

        /** One writer's run: so many records, a commit, so many more. They start above 0 and have holes. */
        private void write(int... counts) throws IOException {
            try (ArchiveWriter writer = Records.directWriter(OPTIONS.withClock(() -> now))) {
                promised();
                partition = writer.open(partition(disk));
                written.removeIf(record -> record.offset() >= partition.endOffset());
                for (int count : counts) {
                    for (int i = 0; i < count; i++) {
                        written.add(Records.at(1000 + written.size() * 3L));
                        partition.append(written.get(written.size() - 1));
                    }
                    partition.commit();
                    assertThat(promised()).isEqualTo(written.size());
                }
            }
        }

        private void killedAt(Call kind, int nth, org.assertj.core.api.ThrowableAssert.ThrowingCallable work) {
            AtomicInteger left = new AtomicInteger(nth);
            disk.listen((call, path) -> {
                if (call == kind && left.decrementAndGet() == 0) {
                    throw new IOException("killed");
                }
                return listener.before(call, path);
            });
            assertThatThrownBy(work).hasMessageContaining("killed");
            disk.listen(listener);
        }
    }
}
