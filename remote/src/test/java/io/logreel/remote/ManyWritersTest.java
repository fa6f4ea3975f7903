package io.logreel.remote;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.remote.change.RemoteChange;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.format.Versions;
import io.logreel.remote.home.WriterKeys;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.UnavailableException;
import io.logreel.remote.write.Upload;
import io.logreel.storage.Archive;
import io.logreel.storage.home.Claim;
import io.logreel.storage.home.Home;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ManyWritersTest extends WritersScenario {
    @Test
    void aPartitionMovesOnWithoutARecordBeingFetchedOrReadable() throws IOException {
        for (int round = 0; round < 8; round++) {
            Writer writer = new Writer().take(0);
            assertThat(writer.claims.get(0).lastOffset()).isEqualTo(round * 70L - 1);
            writer.append(0, 70);
            assertThat(writer.durableEnd(0)).isEqualTo(round * 70L);
            assertThat(writer.push().durableEnd(0)).isEqualTo(round * 70L + 70);
        }

        assertThat(calls).noneMatch(call -> call.matches("get.* records/.*"));
        assertThat(latest()).isEqualTo(range(0, 560));
        assertThat(everything(writersKey)).contains("secret-topic").doesNotContain("secret-key", "secret-value");
        assertThat(everything(Identity.NONE)).doesNotContain("secret");
    }

    @Test
    void theNextWriterKnowsTheLastRecordFromAnother() throws IOException {
        new Writer().take(0).append(0, 10).push();

        Claim claim = new Writer().take(0).claims.get(0);

        assertThat(claim.agreesWith(record(9))).isTrue();
        assertThat(claim.agreesWith(ArchivedRecord.of(9, 9, keyOf(9).getBytes(UTF_8), new byte[1])))
                .isFalse();
    }

    @Test
    void theLoserOfARaceForOtherPartitionsSendsOnlyItsManifestAgain() throws IOException {
        Writer first = new Writer().take(0).append(0, 100);
        Writer second = new Writer().take(1).append(1, 100);
        before("putIfAbsent", Versions.FOLDER, () -> {
            second.push();
            calls.clear();
        });

        first.push();

        assertThat(calls)
                .filteredOn(call -> call.startsWith("put"))
                .singleElement()
                .asString()
                .contains(Versions.FOLDER);
        assertThat(latest()).isEqualTo(range(0, 100));
        assertThat(countIn(1)).isEqualTo(100);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aWriterThatWasFrozenNeitherForksAPartitionNorMovesItBack(boolean inItsPush) throws IOException {
        Writer frozen =
                new Writer().take(0).append(0, 10).push().take(1).append(0, 5).append(1, 7);
        Upload.Preparation successor = () -> new Writer().take(0).append(0, 100).push();
        if (inItsPush) {
            before("putIfAbsent", Versions.FOLDER, successor);
        } else {
            successor.run();
        }

        frozen.push();

        assertThat(frozen.claims.get(0).isFenced()).isTrue();
        assertThat(frozen.durableEnd(0)).isEqualTo(10);
        assertThat(latest()).isEqualTo(range(0, 110));
        assertThat(countIn(1)).isEqualTo(7);
        frozen.take(0).append(0, 1).push();
        assertThat(latest()).isEqualTo(range(0, 111));
    }

    @Test
    void aWriterThatFailsAfterItsManifestKnowsThatVersionForItsOwn() throws IOException {
        Writer writer = new Writer().take(0).append(0, 100);
        before(
                "putIfAbsent",
                Versions.FOLDER,
                () -> before("list", Versions.FOLDER, () -> {
                    throw new UnavailableException("no reply");
                }));

        assertThatThrownBy(writer::push).hasMessage("no reply");
        assertThat(writer.durableEnd(0)).isZero();
        writer.append(0, 100).push();

        assertThat(writer.claims.get(0).isFenced()).isFalse();
        assertThat(latest()).isEqualTo(range(0, 200));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 3})
    void aPruneTakesNothingFromAPushInProgress(int hours) throws IOException {
        Writer slow = new Writer().take(0).append(0, 100);
        Writer other = new Writer().take(1);
        before("putIfAbsent", Versions.FOLDER, () -> {
            for (int i = 0; i < 4; i++) {
                now.addAndGet(Duration.ofHours(i < hours ? 1 : 0).toMillis());
                other.append(1, 10).push();
            }
            remote().prune(Duration.ZERO, Mode.EXECUTE);
        });

        slow.push();

        assertThat(latest()).isEqualTo(range(0, 100));
        assertThat(files("versions")).hasSameSizeAs(remote().versions());
    }

    @Test
    void anEraseAndAPurgeHoldBesideWritersThatGoOn() throws IOException {
        Writer writer = new Writer().take(0).take(1);
        for (int i = 0; i < 20; i++) {
            writer.append(0, 30).append(1, 3).push();
        }
        try (RemoteArchive opened = open()) {
            remote().prepareErase(opened, List.of(partitionOf(opened.archive())));
            MAINTENANCE.erase(partitionOf(opened.archive()), isKey(300).or(isKey(599)));
            writer.append(0, 1).push().take(0).append(0, 50).push();
            before(
                    "putIfAbsent",
                    Versions.FOLDER,
                    () -> writer.append(0, 50).append(1, 1).push());
            remote().commit(opened, RemoteChange.ERASE, bytes -> {});
        }
        remote().prune(Duration.ZERO, Mode.EXECUTE);
        assertThat(everything(identity)).contains(keyOf(301)).doesNotContain(keyOf(300), keyOf(599));

        try (RemoteArchive opened = open()) {
            assertThat(opened.dropSegments(partitionOf(opened.archive()), before(200))
                            .orElseThrow()
                            .records())
                    .isPositive();
            before("putIfAbsent", Versions.FOLDER, () -> writer.append(0, 100).push());
            remote().commit(opened, RemoteChange.PURGE, bytes -> {});
        }
        writer.append(0, 1).push();

        long first = latest().get(0);
        assertThat(first).isBetween(100L, 200L);
        assertThat(latest()).isEqualTo(TwoFoldersScenario.rangeWithout(first, 801, 300, 599));
        assertThat(countIn(1)).isEqualTo(61);
    }

    @Test
    void anEraseSendsNothingAgainForWritersThatOnlyAppendMeanwhile() throws IOException {
        Writer writer = new Writer().take(0).append(0, 100).push();
        try (RemoteArchive opened = open()) {
            remote().prepareErase(opened, List.of(partitionOf(opened.archive())));
            MAINTENANCE.erase(partitionOf(opened.archive()), isKey(99));
            writer.push().take(0);
            for (int i = 0; i < 5; i++) {
                writer.append(0, 1).push();
            }
            before("putIfAbsent", Versions.FOLDER, () -> {
                writer.append(0, 1).push();
                calls.clear();
            });

            remote().commit(opened, RemoteChange.ERASE, bytes -> {});
        }

        assertThat(calls)
                .filteredOn(call -> call.startsWith("put"))
                .singleElement()
                .asString()
                .contains(Versions.FOLDER);
        writer.append(0, 1).push();
        assertThat(latest()).isEqualTo(TwoFoldersScenario.rangeWithout(0, 107, 99));
        remote().prune(Duration.ZERO, Mode.EXECUTE);
        assertThat(everything(identity)).contains(keyOf(98)).doesNotContain(keyOf(99));
    }

    @Test
    void aFullDiskHasRoomAgainOnceItsSegmentsArePushed() throws IOException {
        diskBytes = 20_000;
        options = SMALL.withSegmentBytes(1 << 20);
        Writer writer = new Writer().take(0).append(0, 1000);
        assertThat(writer.home.hasRoom()).isFalse();

        writer.push().append(0, 0).push();

        assertThat(writer.home.hasRoom()).isTrue();
        assertThat(writer.home.diskBytes()).isLessThan(2000);
        assertThat(latest()).isEqualTo(range(0, 1000));
    }

    @Test
    void retentionAppliesToTheRemoteAndKeepsItsGaps() throws IOException {
        options = SMALL.withRetentionBytes(10_000);
        Writer writer = new Writer().take(0).append(0, 1000);
        Gap kept = new Gap(new OffsetRange(990, 992), Gap.Cause.DELETED);
        writer.claims.get(0).partition().recordGap(new Gap(new OffsetRange(3, 5), Gap.Cause.DELETED));
        writer.claims.get(0).partition().recordGap(kept);

        writer.push().append(0, 100).push();

        assertThat(latest()).hasSizeBetween(100, 250).endsWith(1099L);
        try (RemoteArchive opened = open()) {
            assertThat(partitionOf(opened.archive()).gaps()).containsExactly(kept);
        }
    }

    @Test
    void theLastSegmentOfAnIdlePartitionEndsAtItsAgeAfterATakeoverToo() throws IOException {
        new Writer().take(0).append(0, 10).push();
        options = SMALL.withRetentionAge(Duration.ofHours(1));
        Writer next = new Writer().take(0).push();
        assertThat(latest()).hasSize(10);

        now.addAndGet(options.segmentAge().plusHours(1).toMillis());
        next.push();

        assertThat(latest()).isEmpty();
        assertThat(new Writer().take(0).durableEnd(0)).isEqualTo(10);
    }

    @Test
    void aBacklogBecomesSeveralVersions() throws IOException {
        packSize = 300;
        Writer writer = new Writer().take(0).take(1).append(0, 400).append(1, 400);
        long before = remote().latestNumber();

        writer.push();

        assertThat(remote().latestNumber()).isEqualTo(before + 2);
        assertThat(latest()).isEqualTo(range(0, 400));
        assertThat(countIn(1)).isEqualTo(400);
    }

    @Test
    void aPartitionWhoseStateIsLostWaitsAndKeepsNoOtherWaiting() throws IOException {
        new Writer().take(0).append(0, 10).push();
        Path header;
        try (RemoteArchive opened = open()) {
            Folder folder = opened.contents().folder(opened.digests().folder("topics/secret-topic/partition-0"));
            header = objects.resolve(folder.files()
                    .get(Folder.nameOf(0, Folder.HEADER))
                    .extents()
                    .get(0)
                    .pack());
        }
        Path aside = Files.move(header, scratch.resolve("aside"));
        Home.Wanted lost = new Home.Wanted(TOPIC, 0, 0);
        Writer next = new Writer();

        next.home.claim(List.of(lost));
        next.take(1).append(1, 10).push();

        assertThat(next.home.claim(List.of(lost))).isEmpty();
        assertThat(next.home.whyWaiting()).contains(header.toString());
        assertThat(next.durableEnd(1)).isEqualTo(10);
        Files.move(aside, header);
        next.take(0).append(0, 1).push();
        assertThat(latest()).isEqualTo(range(0, 11));
    }

    @Test
    void aLostPackOfAnActiveSegmentIsSentAgainAndAnyOtherIsNamed() throws IOException {
        Writer writer = new Writer().take(0).append(0, 10).push();
        Files.delete(files("records").get(0));
        now.addAndGet(60_000);
        assertThat(writer.push().home.problem()).isEmpty();
        assertThat(latest()).isEqualTo(range(0, 10));

        writer.append(0, 200).push();
        for (Path pack : files("records")) {
            Files.delete(pack);
        }
        now.addAndGet(60_000);
        assertThat(writer.push().home.problem()).contains("has lost", "records/");
    }

    @Test
    void aWriterThatHasReadADamagedLayerBeforeWritesItAnew() throws IOException {
        Writer writer = new Writer().take(0).append(0, 100).push();
        Files.write(files("indexes").get(0), new byte[10]);
        now.addAndGet(60_000);

        writer.append(0, 1).push();

        assertThat(latest()).isEqualTo(range(0, 101));
    }

    @Test
    void ofTwoSchemasWithOneFingerprintTheFirstInTheRemoteStaysAndTheOthersRecordsGo() throws IOException {
        Writer first = new Writer().take(0).append(0, 5);
        Writer second = new Writer().take(1).append(1, 5);
        first.home.local().orElseThrow().keepSchema(7, "first");
        second.home.local().orElseThrow().keepSchema(7, "second");
        second.home.local().orElseThrow().keepSchema(8, "other");

        first.push();
        second.push();

        assertThat(second.claims.get(1).isFenced()).isTrue();
        assertThat(second.home.schemaEpoch()).isEqualTo(1);
        assertThat(countIn(1)).isZero();
        try (RemoteArchive opened = open()) {
            assertThat(opened.archive().schema(7)).contains("first");
            assertThat(opened.archive().schema(8)).contains("other");
        }
    }

    @Test
    void anArchiveMovesFromAFolderAndBackWithoutARecordBeingSentAgain() throws IOException {
        append(500);
        Recipients records = recipients;
        push();
        assertThatThrownBy(() -> new Writer().take(0)).hasMessageContaining("--encrypt-metadata-to");
        recipients = WriterKeys.of(records, writersKey).recipients();
        calls.clear();
        push();
        assertThat(calls).noneMatch(call -> call.startsWith("putIfAbsent records/"));

        Writer writer = new Writer().take(0);
        assertThat(writer.claims.get(0).agreesWith(record(499))).isTrue();
        writer.append(0, 10).push();
        append(1);
        assertThat(tryPush(false).problems()).first().asString().contains("NOT pushed");

        try (RemoteArchive opened = open()) {
            remote().pullTail(opened, scratch.resolve("tail"), bytes -> {});
        }
        archive = Archive.open(scratch.resolve("tail"));
        assertThat(offsetsIn(archive)).isEqualTo(range(500, 510));
        append(5);
        push();
        assertThat(latest()).isEqualTo(range(0, 515));
    }

    @Test
    void aRemoteThatHasLostItsVersionsIsNotBegunAgain() throws IOException {
        Writer writer = new Writer().take(0).append(0, 5).push();
        deleteTree(objects.resolve("versions"));

        assertThatThrownBy(() -> writer.append(0, 1).push()).hasMessageContaining("has no versions");
        assertThatThrownBy(() -> new Writer().take(0)).hasMessageContaining("has no versions");
    }
}
