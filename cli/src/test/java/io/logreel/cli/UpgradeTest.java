package io.logreel.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.logreel.remote.Remote;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.Packs;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.home.LiveArchive;
import io.logreel.remote.home.WriterKeys;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.Archive;
import io.logreel.storage.home.Home;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CheckpointStatus;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.PushState;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Release 0.1.0 has pushed {@code format-1-remote-history} five times. After the third, the folder's orders were purged below
 * offset 356, and its topic {@code gone} was deleted.
 */
class UpgradeTest extends CommandScenario {
    /** Of the first partition of orders, by version. */
    private static final List<Integer> ENDS = List.of(100, 200, 400, 405, 410);

    private Path objects;
    private String url;
    private Recipients keys;

    @BeforeEach
    void copySample() throws IOException {
        objects = Samples.copy("format-1-remote-history/remote", scratch.resolve("remote"));
        url = "file://" + objects;
        keys = DisklessWriter.sampleKeys().recipients();
        Samples.copy("format-1-remote-history/archive", archive);
        Archive opened = Archive.open(archive);
        PushState noted = opened.pushes().get(0);
        Files.delete(Samples.filesIn(archive.resolve("remotes")).get(0));
        opened.recordPush(new PushState(
                url,
                noted.version(),
                noted.completeAt(),
                noted.sealedEnds(),
                noted.checkedAt(),
                "",
                noted.continued()));
    }

    @Test
    void readingChangesNothing() throws IOException {
        List<Path> before = Samples.filesIn(objects);
        assertReleasedVersionsAreWhole();
        assertThat(onRemote("ls")).contains("orders", "prices", "gone");
        assertThat(runOn(url, 0, "ls", "--versions").lines()).hasSize(6);
        runOn(url, 0, "verify", "--quick");
        assertThat(Samples.filesIn(objects)).isEqualTo(before);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theFirstPushSendsNoRecordAgainAndKeepsWhatOnlyTheRemoteHas(boolean withWriterKey) throws IOException {
        fill("added", 0, 0, 1);
        assertThat(withWriterKey ? pushWithWriterKey() : push()).contains("as version 6");

        assertThat(latest().format()).isEqualTo(2);
        assertThat(recordBytes()).isEqualTo(keys.forPacksIn(Packs.RECORDS).storedSize((int)
                Files.size(partition("added").snapshot().segments().get(0).log())));
        assertReleasedVersionsAreWhole();
        assertHas(IntStream.range(0, 410));
        runOn(url, 0, "prune", "--keep", "0s", "--execute");
        assertThat(Samples.filesIn(objects.resolve("versions"))).hasSize(1);
        assertHas(IntStream.range(0, 410));
    }

    @Test
    void aPushWithNothingNewUpgradesItToo() throws IOException {
        push();
        assertThat(latest().format()).isEqualTo(2);
        assertThat(recordBytes()).isZero();
        assertHas(IntStream.range(0, 410));
    }

    @Test
    void aPruneBeforeTheUpgradeKeepsAllThatTheLatestVersionNeeds() {
        assertThat(runOn(url, 0, "prune", "--keep", "0s", "--execute")).contains("Deleted 4 versions");
        assertHas(IntStream.range(0, 410));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void purgeAndEraseWorkOnWhatFormat1HasStored(boolean pushedFirst) throws IOException {
        if (pushedFirst) {
            fill("orders", 0, 410, 500);
            push();
        }
        int end = pushedFirst ? 500 : 410;
        onRemote("purge", "--topic", "orders", "--before-offset", 130, "--execute");
        int start = Integer.parseInt(orders().get(0).substring(1));
        assertThat(start).isBetween(90, 130);
        assertHas(IntStream.range(start, end));

        onRemote("erase", "--topic", "orders", "--key", "key-3", "--execute");
        run(0, "erase", "--topic", "orders", "--key", "key-3", "--execute");
        fill("orders", 0, end, end + 1);
        push();
        assertReleasedVersionsAreWhole();
        runOn(url, 0, "prune", "--keep", "0s", "--execute");
        assertHas(IntStream.rangeClosed(start, end).filter(i -> i % 7 != 3 || i == end));
    }

    @ParameterizedTest
    @ValueSource(strings = {"whole", "tail", "upgraded whole", "upgraded tail"})
    void aPulledFolderCarriesOn(String kind) {
        if (kind.startsWith("upgraded")) {
            pushWithWriterKey();
        }
        archive = scratch.resolve("pulled");
        if (kind.endsWith("tail")) {
            onRemote("pull", archive, "--tail");
            assertThat(values("--topic", "orders", "--partition", 0)).hasSizeLessThan(100);
        } else {
            onRemote("pull", archive);
            assertThat(run(0, "cat")).isEqualTo(onRemote("cat"));
        }
        run(0, "verify");
        fill("orders", 0, 410, 500);
        push();
        assertHas(IntStream.range(0, 500));
    }

    @Test
    void aWriterWithNoDiskCarriesOnOnceAPushHasGivenItsKeyTheMetadata() throws IOException {
        pushWithWriterKey();
        try (DisklessWriter writer = writer()) {
            writer.pushUpTo(450);
            writer.pushUpTo(700);
        }
        assertHas(IntStream.range(0, 700));
        assertReleasedVersionsAreWhole();

        archive = scratch.resolve("back");
        onRemote("pull", archive, "--tail");
        fill("orders", 0, 700, 720);
        push();
        runOn(url, 0, "prune", "--keep", "0s", "--execute");
        assertHas(IntStream.range(0, 720));
    }

    @Test
    void itsKeyIsEnoughToJudgeACheckpoint() throws IOException {
        pushWithWriterKey();
        try (LiveArchive live = new LiveArchive(
                Remote.connect(RemoteUrl.parse(url), BucketSettings.USUAL).access(),
                DisklessWriter.sampleKeys(),
                Optional.empty(),
                scratch)) {
            live.refresh();
            Checkpoint.Topic orders = new Checkpoint.Topic(
                    "orders",
                    1,
                    "",
                    List.of(new OffsetRange(0, 410), new OffsetRange(0, 10)),
                    new GroupSnapshot(1000, Map.of()));
            assertThat(live.archive()
                            .checkpoints()
                            .status(new Checkpoint(1000, List.of(orders)))
                            .state())
                    .isEqualTo(CheckpointStatus.State.COMPLETE);
        }
    }

    @Test
    void itLeavesATopicAloneWhoseMetadataOnlyFormat1Has() throws IOException {
        pushWithWriterKey();
        Home.Wanted again = new Home.Wanted(new TopicMetadata("gone", "new-id", "cluster-id", 1, null), 0, 0);
        Throwable refusal = catchThrowable(() -> {
            try (DisklessWriter writer =
                    new DisklessWriter(url, DisklessWriter.sampleKeys(), scratch, again, 900, Packs.MAX_SIZE)) {
                writer.pushUpTo(3);
            }
        });
        assertThat(refusal).hasMessageContaining("None of the identity's keys");
        assertHas(IntStream.range(0, 410));
    }

    @Test
    void untilThenItSaysWhatToDo() {
        assertThatThrownBy(this::writer).hasMessageContaining("--encrypt-metadata-to");
    }

    @Test
    void aWriterWithNoDiskUpgradesAPlainRemoteByItself() throws IOException {
        objects = Samples.copy("format-1-remote/plain", scratch.resolve("plain"));
        url = "file://" + objects;
        String before = onRemote("cat", "--topic", "orders");
        try (DisklessWriter writer = new DisklessWriter(
                url,
                WriterKeys.of(Recipients.NONE, Identity.NONE),
                scratch.resolve("disk"),
                new Home.Wanted(TopicMetadata.of("added", 1), 0, 0),
                900,
                Packs.MAX_SIZE)) {
            writer.pushUpTo(5);
        }
        runOn(url, 0, "prune", "--keep", "0s", "--execute");
        onRemote("verify");
        assertThat(onRemote("cat", "--topic", "orders")).isEqualTo(before);
        assertThat(onRemote("cat", "--topic", "added").lines()).hasSize(5);
    }

    @Test
    void theRecipesWithoutLogreelGiveWhatPullDoesBeforeAndAfter() throws Exception {
        onRemote("pull", scratch.resolve("before"));
        Recipe.FORMAT_1.assertRebuilds(objects, scratch.resolve("before"));
        fill("orders", 0, 410, 500);
        push();
        onRemote("pull", scratch.resolve("after"));
        Recipe.FORMAT_2.assertRebuilds(objects, scratch.resolve("after"));
    }

    private DisklessWriter writer() throws IOException {
        return new DisklessWriter(
                url,
                DisklessWriter.sampleKeys(),
                scratch.resolve("disk"),
                new Home.Wanted(TopicMetadata.of("orders", 2), 0, 0),
                900,
                Packs.MAX_SIZE);
    }

    private String push() {
        return run(0, "push", url, "--encrypt-to", keys.keys().get(0));
    }

    private String pushWithWriterKey() {
        return run(
                0,
                "push",
                url,
                "--encrypt-to",
                keys.keys().get(0),
                "--encrypt-metadata-to",
                keys.metadataKeys().get(0));
    }

    private void assertReleasedVersionsAreWhole() {
        for (int version = 1; version <= ENDS.size(); version++) {
            onRemote("verify", "--remote-version", version);
            assertThat(orders("--remote-version", version))
                    .isEqualTo(numbered(IntStream.range(0, ENDS.get(version - 1))));
        }
    }

    private void assertHas(IntStream orders) {
        onRemote("verify");
        assertThat(orders()).isEqualTo(numbered(orders));
        assertThat(onRemote("cat", "--format", "value", "--topic", "gone").lines())
                .isEqualTo(numbered(IntStream.range(0, 20)));
    }

    private List<String> orders(Object... options) {
        return onRemote(
                        "cat",
                        Stream.concat(
                                        Stream.of("--format=value", "--topic=orders", "--partition=0"),
                                        Stream.of(options))
                                .toArray())
                .lines()
                .toList();
    }

    private String onRemote(String command, Object... options) {
        runOn(
                url,
                0,
                command,
                Stream.concat(Stream.of(options), Stream.of("--identity", Samples.KEY))
                        .toArray());
        return out;
    }

    private long recordBytes() throws IOException {
        return Samples.filesIn(objects).stream()
                .filter(file -> file.getParent().endsWith("records"))
                .mapToLong(file -> file.toFile().length())
                .sum();
    }

    private Manifest latest() throws IOException {
        try (Remote remote = Remote.connect(RemoteUrl.parse(url), BucketSettings.USUAL)) {
            return remote.access().versions().readLatest().manifest();
        }
    }
}
