package io.logreel.remote;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.Pack;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.format.Version;
import io.logreel.remote.push.PushResult;
import io.logreel.remote.read.PackCache;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.Archive;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.PushState;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.zip.GZIPOutputStream;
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
        for (Path pack : files("packs")) {
            Files.delete(pack);
        }

        assertRefused("cannot send again", "push --replace");
        assertThat(tryPush(true).warnings()).anyMatch(warning -> warning.contains("snapshots"));
        push();
        assertThat(latest()).isEqualTo(range(0, 150));
    }

    @ParameterizedTest
    @ValueSource(strings = {"METADATA", "RECORDS"})
    void segmentsThatOnlyLostPacksHadBecomeAGapWhenTold(String kind) throws IOException {
        append(150);
        push();
        MAINTENANCE.purge(partition(), before(250));
        long start = partition().snapshot().offsets().from();
        push();
        try (RemoteArchive opened = open()) {
            for (Pack pack : opened.manifest().contents().packs().values()) {
                if (pack.kind().name().equals(kind)) {
                    Files.delete(objects.resolve(pack.object().key()));
                }
            }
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
            Contents contents = opened.manifest().contents();
            RemoteFile first = contents.files().entrySet().stream()
                    .filter(file -> file.getKey().endsWith("0".repeat(20) + ".log"))
                    .findFirst()
                    .orElseThrow()
                    .getValue();
            Files.delete(objects.resolve(Pack.FOLDER + first.extents().get(0).pack()));
        }

        assertThat(tryPush(true).problems()).isEmpty();
        List<Gap> gaps = partitionOf(inRemote()).gaps();
        assertThat(gaps).hasSize(1);
        assertThat(gaps.get(0).offsets().to()).isLessThan(150);
        assertThat(latest()).isEqualTo(range(gaps.get(0).offsets().to(), 300));
    }

    @Test
    void aPackThatCouldNotBeReadAheadIsFetchedWhenItIsNeeded() throws IOException {
        Manifest manifest;
        try (RemoteArchive opened = open()) {
            manifest = opened.manifest();
        }
        Extent extent =
                manifest.contents().files().firstEntry().getValue().extents().get(0);
        AtomicInteger requests = new AtomicInteger();
        listener = (call, key) -> {
            if (requests.incrementAndGet() == 1) {
                throw new RemoteException("the server answered 503");
            }
        };

        try (PackCache cache = new PackCache(store(), manifest, identity)) {
            cache.readAhead(extent.pack());
            cache.read(extent, 0, new byte[1], 0, 1);
        }
        assertThat(requests).hasValue(2);
    }

    private void damageNewest() throws IOException {
        Files.write(files("versions").get(0), new byte[10]);
    }

    /** That release noted neither a partition's end nor the states that the archive has had. */
    private void asOfFirstRelease() throws IOException {
        Path manifest = files("versions").get(0);
        String text = gunzip(manifest).replaceAll("drop \\w+/\\.details .*\n", "");
        try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(manifest))) {
            out.write(text.getBytes(ISO_8859_1));
        }
        PushState noted = archive.pushes().get(0);
        archive.recordPush(new PushState(noted.remote(), noted.version(), noted.completeAt(), noted.sealedEnds()));
    }
}
