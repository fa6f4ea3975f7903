package io.logreel.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.Lines;
import io.logreel.remote.format.Packs;
import io.logreel.remote.format.Version;
import io.logreel.remote.read.BlockCache;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.store.UnavailableException;
import io.logreel.remote.write.PushResult;
import io.logreel.storage.Archive;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.PushState;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Damage that meets another operation. */
class AfterDamageTest extends TwoFoldersScenario {
    @BeforeEach
    void pushSome() throws IOException {
        append(150);
        push();
    }

    @Test
    void aDamagedManifestThatIsPutBackLetsNoPruneTakeTheLatestVersionsPacks() throws IOException {
        Archive older = snapshot();
        MAINTENANCE.erase(partition(), isKey(7));
        push();
        Path second = files("versions").get(0);
        byte[] good = Files.readAllBytes(second);
        Files.write(second, new byte[10]);
        archive = older;
        tryPush(true);
        Files.write(second, good);
        List<Version> versions = remote().versions();
        RemoteUrl url = RemoteUrl.parse("file://" + objects);
        Instant afterFirst = Instant.ofEpochMilli(versions.get(0).time());

        Prune.Result pruned = new Remote(
                        url, url.connect(BucketSettings.USUAL), InstantSource.fixed(afterFirst.plusSeconds(1)))
                .prune(Duration.ofSeconds(1), Mode.EXECUTE);

        assertThat(pruned.oldestKept()).isEqualTo(2);
        assertThat(latest()).isEqualTo(range(0, 150));
    }

    @Test
    void pruneNamesADamagedLatestVersionThoughItKeepsOlderOnes() throws IOException {
        append(1);
        push();
        damageNewest();

        assertThat(remote().prune(Duration.ofDays(30), Mode.EXECUTE).refusals())
                .singleElement()
                .asString()
                .contains("Version 2 cannot be read");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anEraseThatOnlyTheLastVersionHadIsNotUndoneInSilence(boolean deleted) throws IOException {
        MAINTENANCE.erase(partition(), isKey(7));
        push();
        MAINTENANCE.purge(partition(), before(100));
        if (deleted) {
            Files.delete(files("versions").get(0));
        } else {
            damageNewest();
        }

        assertThatThrownBy(this::push).hasMessageContainingAll("Nothing was pushed", "erased in the archive");
        assertThat(tryPush(true).warnings()).anyMatch(warning -> warning.contains("Run 'logreel erase' on the remote"));
        eraseInRemote(7);
        push();
        assertThat(latest()).isEqualTo(rangeWithout(0, 150, 7));
    }

    @Test
    void aDeletedManifestIsNamedAndMadeUpFor() throws IOException {
        append(10);
        push();
        Files.delete(files("versions").get(0));

        assertThat(push().warnings()).singleElement().asString().contains("had version 2", "ends at version 1");
        assertThat(latest()).isEqualTo(range(0, 160));
        assertThat(push().warnings()).isEmpty();
    }

    @Test
    void whatOnlyADeletedManifestHadBecomesAGapAndEarlierRecordsStay() throws IOException {
        long sealed = archive.pushes().get(0).purgeLimit(partition().toString());
        append(150);
        push();
        MAINTENANCE.purge(partition(), before(250));
        Files.delete(files("versions").get(0));

        assertThatThrownBy(this::push).hasMessageContainingAll("had version 2", "push --replace");
        tryPush(true);
        assertThat(latest()).containsAll(range(0, sealed)).contains(299L);
        assertThat(partitionOf(inRemote()).gaps()).hasSize(1);
    }

    @Test
    void aDamagedVersionWithAnotherFoldersTopicIsPassedOverOnlyWhenTold() throws IOException {
        Archive first = archive;
        archive = pull();
        archive.ensureTopic(TopicMetadata.of("later", 1));
        push();
        archive = first;
        assertThat(push().isNew()).isFalse();
        Path manifest = files("versions").get(0);
        byte[] bytes = Files.readAllBytes(manifest);
        bytes[bytes.length - 6] ^= 1;
        Files.write(manifest, bytes);

        assertThatThrownBy(this::push).hasMessageContainingAll("Nothing was pushed", "push --replace");
    }

    @Test
    void aLostTailDoesNotShortenARemoteOfTheFirstRelease() throws IOException {
        asOfFirstRelease();
        List<SegmentInfo> segments = partition().snapshot().segments();
        Path log = segments.get(segments.size() - 1).log();
        Files.write(log, Arrays.copyOf(Files.readAllBytes(log), (int) Files.size(log) - 20));
        Files.delete(Path.of(log.toString().replace(".log", ".conf")));
        repair();
        assertThat(partition().endOffset())
                .isBetween(segments.get(segments.size() - 1).offsets().from() + 1, 149L);

        assertRefused("repair --from");
        assertThat(latest()).isEqualTo(range(0, 150));

        repairFromRemote(Mode.PLAN);
        append(150, 160);
        push();
        assertThat(latest()).isEqualTo(range(0, 160));
    }

    @Test
    void aLostSchemaIsFetchedSoThatNewOnesCanBePushed() throws IOException {
        archive.keepSchema(1, "\"int\"");
        push();
        Files.delete(archive.path().resolve("schemas/0000000000000001.avsc"));
        repair();
        archive.keepSchema(2, "\"long\"");
        assertRefused("schemas", "repair --from");

        try (RemoteArchive opened = open()) {
            assertThat(opened.copySchemasTo(archive)).isEqualTo(1);
        }
        push();
        assertThat(inRemote().schema(1)).contains("\"int\"");
        assertThat(inRemote().schema(2)).contains("\"long\"");
    }

    @Test
    void aSnapshotThatOnlyALostPackHadCanBeGivenUp() throws IOException {
        Archive without = snapshot();
        partition()
                .topic()
                .keepGroups(new GroupSnapshot(1000, Map.of("g", Map.of(0, new GroupSnapshot.Commit(1, "")))));
        push();
        archive = without;
        for (Path pack : packs()) {
            Files.delete(pack);
        }

        assertRefused("cannot send again", "push --replace");
        assertThat(tryPush(true).warnings()).anyMatch(warning -> warning.contains("snapshots"));
        push();
        assertThat(latest()).isEqualTo(range(0, 150));
    }

    @ParameterizedTest
    @ValueSource(strings = {Packs.METADATA, Packs.RECORDS})
    void segmentsThatOnlyLostPacksHadBecomeAGapWhenTold(String kind) throws IOException {
        append(150);
        push();
        MAINTENANCE.purge(partition(), before(250));
        long start = partition().snapshot().offsets().from();
        push();
        for (Path pack : files(kind)) {
            Files.delete(pack);
        }
        assertRefused("cannot send again", "push --replace");

        PushResult replaced = tryPush(true);
        assertThat(replaced.problems()).isEmpty();
        assertThat(replaced.warnings()).anyMatch(warning -> warning.contains("a gap at offsets 0 to " + (start - 1)));
        append(1);
        push();
        assertThat(latest()).isEqualTo(range(start, 301));
        assertThat(partitionOf(inRemote()).gaps())
                .containsExactly(new Gap(new OffsetRange(0, start), Gap.Cause.DAMAGED));
    }

    @Test
    void onlyTheSegmentsOfALostPackAreGivenUp() throws IOException {
        append(150);
        push();
        MAINTENANCE.purge(partition(), before(250));
        try (RemoteArchive opened = open()) {
            Files.delete(objects.resolve(firstRecords(opened).pack()));
        }

        assertThat(tryPush(true).problems()).isEmpty();
        List<Gap> gaps = partitionOf(inRemote()).gaps();
        assertThat(gaps).hasSize(1);
        assertThat(gaps.get(0).offsets().to()).isLessThan(150);
        assertThat(latest()).isEqualTo(range(gaps.get(0).offsets().to(), 300));
    }

    @Test
    void aPackThatCouldNotBeReadAheadIsFetchedWhenItIsNeeded() throws IOException {
        Extent extent;
        try (RemoteArchive opened = open()) {
            extent = firstRecords(opened);
        }
        AtomicInteger requests = new AtomicInteger();
        listener = (call, key) -> {
            if (requests.incrementAndGet() == 1) {
                throw new UnavailableException("the server answered 503");
            }
        };

        try (BlockCache cache = new BlockCache(store(), identity, recipients)) {
            cache.readAhead(List.of(extent.block()));
            Digests digests = new Digests(archive.id());
            cache.read(
                    Folder.keyOf(digests.folder("topics/" + partition()), Folder.nameOf(0, Folder.LOG)),
                    extent,
                    digests);
        }

        assertThat(requests).hasValue(2);
    }

    private Extent firstRecords(RemoteArchive opened) throws IOException {
        Folder folder = opened.history()
                .unfold(opened.contents().folder(opened.digests().folder("topics/" + partition())), 0);
        return opened.history()
                .extents(folder.files().get(Folder.nameOf(0, Folder.LOG)))
                .get(0);
    }

    private void damageNewest() throws IOException {
        Files.write(files("versions").get(0), new byte[10]);
    }

    /** That release noted neither a partition's end nor the states that the archive has had. */
    private void asOfFirstRelease() throws IOException {
        Path layer = files("indexes").get(0);
        byte[] plain = Lines.gzip(gunzip(layer).replaceAll("(?m)^(end|notes) .*\n", ""));
        Files.write(layer, plain);
        Path manifest = files("versions").get(0);
        Files.write(
                manifest,
                Lines.gzip(gunzip(manifest)
                        .replaceAll(
                                "(index \\S+) .*",
                                "$1 " + plain.length + " " + Digests.sha256(ByteBuffer.wrap(plain)))));
        PushState noted = archive.pushes().get(0);
        archive.recordPush(new PushState(noted.remote(), noted.version(), noted.completeAt(), noted.sealedEnds()));
    }
}
