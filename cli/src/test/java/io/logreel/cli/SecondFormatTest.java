package io.logreel.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.remote.Remote;
import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.Packs;
import io.logreel.remote.home.WriterKeys;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.Archive;
import io.logreel.storage.home.Home;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The remotes in {@code format-2-remote} are what {@link #write} made in release 0.2.0. They must always be read whole. */
class SecondFormatTest extends CommandScenario {
    private static final Home.Wanted ORDERS =
            new Home.Wanted(new TopicMetadata("orders", "orders-id", "cluster-id", 1, null), 0, 0);
    private static final Home.Wanted PRICES =
            new Home.Wanted(new TopicMetadata("prices", "prices-id", "cluster-id", 1, null), 0, 0);

    @ParameterizedTest
    @ValueSource(strings = {"plain", "encrypted"})
    void aReleasedRemoteIsReadWhole(String name) throws Exception {
        assertWhole(Samples.FOLDER.resolve("format-2-remote").resolve(name));
    }

    @Test
    void soIsOneThatIsWrittenNow() throws Exception {
        write(scratch.resolve("remote"), DisklessWriter.sampleKeys());
        assertWhole(scratch.resolve("remote"));
    }

    @Test
    void theWritersKeyOpensNoRecordAndIsEnoughToCarryOn() throws IOException {
        String url = "file://" + Samples.copy("format-2-remote/encrypted", scratch.resolve("remote"));
        assertThat(runOn(url, 0, "ls", "--identity", Samples.WRITER_KEY)).contains("orders", "prices");
        assertThat(runOn(url, 1, "cat", "--identity", Samples.WRITER_KEY)).contains("None of the identity's keys");
        assertThat(out).isEmpty();

        try (DisklessWriter writer =
                new DisklessWriter(url, DisklessWriter.sampleKeys(), scratch, ORDERS, 900, Packs.MAX_SIZE)) {
            writer.pushUpTo(600);
        }
        runOn(url, 0, "prune", "--keep", "0s", "--execute");
        runOn(url, 0, "verify", "--identity", Samples.KEY);
        assertThat(valuesOf(url, "orders")).isEqualTo(numbered(IntStream.range(0, 600)));
    }

    /** Small packs split the first writer's log into many extents. The second closes its segment, and adds enough to fold. */
    private void write(Path objects, WriterKeys keys) throws IOException {
        String url = "file://" + objects;
        try (DisklessWriter first = new DisklessWriter(url, keys, scratch, ORDERS, 4000, 800)) {
            first.pushUpTo(90);
        }
        try (DisklessWriter second = new DisklessWriter(url, keys, scratch, ORDERS, 900, Packs.MAX_SIZE);
                DisklessWriter third = new DisklessWriter(url, keys, scratch, PRICES, 4000, 800)) {
            second.pushUpTo(450);
            third.pushUpTo(200);
            second.pushUpTo(455);
        }
    }

    private void assertWhole(Path objects) throws Exception {
        String url = "file://" + objects;
        runOn(url, 0, "verify", "--identity", Samples.KEY);
        assertThat(valuesOf(url, "orders")).isEqualTo(numbered(IntStream.range(0, 455)));
        assertThat(valuesOf(url, "prices")).isEqualTo(numbered(IntStream.range(0, 200)));
        runOn(url, 0, "pull", archive, "--identity", Samples.KEY);
        run(0, "verify");
        assertThat(runOn(url, 0, "ls", "--json", "--identity", Samples.KEY)
                        .lines()
                        .skip(2))
                .isEqualTo(run(0, "ls", "--json").lines().skip(2).toList());

        try (Remote remote = Remote.connect(RemoteUrl.parse(url), BucketSettings.USUAL)) {
            Contents latest = remote.access().versions().readLatest();
            Digests digests = new Digests(Archive.open(archive).id());
            assertThat(latest.manifest().isHome()).isTrue();
            assertThat(latest.layers()).hasSizeGreaterThan(1);
            assertThat(latest.folder(digests.folder("topics/orders/partition-0"))
                            .runs())
                    .isNotEmpty();
            assertThat(latest.folder(digests.folder("topics/prices/partition-0"))
                            .files()
                            .get(Folder.nameOf(0, Folder.LOG))
                            .extents())
                    .anyMatch(extent -> extent.isNode());
        }
        Recipe.FORMAT_2.assertRebuilds(objects, archive);
    }

    private List<String> valuesOf(String url, String topic) {
        runOn(url, 0, "cat", "--format", "value", "--topic", topic, "--identity", Samples.KEY);
        return out.lines().toList();
    }
}
