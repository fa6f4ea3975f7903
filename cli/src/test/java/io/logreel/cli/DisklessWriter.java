package io.logreel.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.remote.Remote;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.home.LiveArchive;
import io.logreel.remote.home.RemoteHome;
import io.logreel.remote.home.WriterKeys;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.home.Claim;
import io.logreel.storage.home.Home;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.WriterOptions;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** Writes one partition as a task does with {@code archive.home=remote}. Its records are those of {@link CommandScenario#fill}. */
final class DisklessWriter implements Closeable {
    private static final long NOON = Instant.parse("2026-03-01T12:00:00Z").toEpochMilli();

    private final RemoteHome home;
    private final ArchiveWriter writer;
    private final PartitionWriter partition;

    DisklessWriter(String url, WriterKeys keys, Path disk, Home.Wanted wanted, int segmentBytes, int packSize)
            throws IOException {
        WriterOptions options = WriterOptions.DEFAULTS
                .withCompression(Compression.NONE)
                .withChangesetBytes(300)
                .withSegmentBytes(segmentBytes)
                .withoutCommitInterval();
        home = new RemoteHome(
                new LiveArchive(
                        Remote.connect(RemoteUrl.parse(url), BucketSettings.USUAL)
                                .access(),
                        keys,
                        Optional.empty(),
                        disk,
                        packSize),
                new RemoteHome.Options(options, Duration.ofMinutes(1), 1 << 30, outcome -> {}));
        home.claim(List.of(wanted));
        home.takeOver();
        Claim claim = home.claim(List.of(wanted)).get(wanted);
        if (claim == null) {
            try (home) {
                throw new IOException(home.whyWaiting());
            }
        }
        writer = home.local().orElseThrow().writer(home.adjust(options));
        partition = writer.open(claim.partition());
    }

    /** Those of the encrypted samples. */
    static WriterKeys sampleKeys() throws IOException {
        return WriterKeys.of(
                Recipients.parse(Identity.read(Samples.KEY).publicKeys().get(0)), Identity.read(Samples.WRITER_KEY));
    }

    /** From where the partition ends. */
    void pushUpTo(int end) throws IOException {
        for (long i = partition.endOffset(); i < end; i++) {
            partition.append(
                    ArchivedRecord.of(i, NOON + i * 1000, ("key-" + i % 7).getBytes(UTF_8), ("v" + i).getBytes(UTF_8)));
        }
        writer.commit();
        home.push();
    }

    @Override
    public void close() throws IOException {
        try (home) {
            writer.close();
        }
    }
}
