package io.logreel.benchmarks;

import io.logreel.remote.Remote;
import io.logreel.remote.format.Block;
import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Packs;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.format.Run;
import io.logreel.remote.format.Version;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.write.PushOptions;
import io.logreel.remote.write.Upload;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.CommittedFiles;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.SegmentSummary;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Random;
import java.util.TreeMap;

/**
 * Gives a remote 5,000 partitions of 1,000 segments. Only the last of each is real. The others have the entries that real ones
 * would have in the layers, each with packs of its own, but those packs do not exist. So a reader that wanted one would fail.
 */
final class MadeUpHistory {
    static final int TOPICS = 50;
    static final int PARTITIONS_EACH = 100;

    /** The levels of the runs that 999 sealed segments are folded into. A run of level 0 has 8, and each level 8 times more. */
    private static final List<Integer> LEVELS = List.of(2, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0);

    private static final int SEALED = 999;
    private static final long DAY = Duration.ofDays(1).toMillis();
    private static final List<String> SUFFIXES =
            List.of(Folder.HEADER, Folder.LOG, ".csoff", ".index", ".timeindex", ".off");

    private final Random random = new Random(1);
    private final long now = System.currentTimeMillis();
    private final Recipients recipients;

    private MadeUpHistory(Recipients recipients) {
        this.recipients = recipients;
    }

    static void addTo(EncryptedBucket bucket, String prefix, Workload workload) throws IOException {
        try (SimulatedTask task = bucket.task(bucket.shortcut(prefix))) {
            task.takeOver(SimulatedTask.topics(TOPICS, PARTITIONS_EACH));
            Random ends = new Random(1);
            for (int partition = 0; partition < TOPICS * PARTITIONS_EACH; partition++) {
                task.skipTo(partition, 500_000_000 + ends.nextInt(1_000_000_000));
            }
            task.appendToAll(workload.from(System.currentTimeMillis() - DAY / 4), 3);
            task.push();
        }
        try (Remote remote = Remote.connect(RemoteUrl.parse(bucket.shortcut(prefix)), BucketSettings.USUAL);
                RemoteArchive latest = remote.open(OptionalLong.empty(), Identity.read(bucket.identity()))) {
            new MadeUpHistory(latest.version().recipients()).addSealedSegments(remote, latest);
        }
    }

    private void addSealedSegments(Remote remote, RemoteArchive latest) throws IOException {
        CommittedFiles files = latest.archive().committedFiles();
        PushOptions options = new PushOptions(recipients, false, bytes -> {});
        try (Upload upload =
                new Upload(remote.access(), latest.contents(), latest.history(), latest.digests(), options, () -> {})) {
            for (TopicMetadata topic : SimulatedTask.topics(TOPICS, PARTITIONS_EACH)) {
                for (ArchivedPartition partition :
                        latest.archive().topic(topic.name()).orElseThrow().partitions()) {
                    String id = upload.idOf(FolderName.of(partition));
                    Folder real = upload.next(id);
                    CommittedFile state = files.state(partition, files.segments(partition), 0, List.of())
                            .file();
                    upload.put(
                            id,
                            withHistory(real)
                                    .plus(upload.sender().send(id, real, List.of(state)))
                                    .madeFrom(real));
                }
            }
            if (upload.commit(new Upload.Terms(Version.PUSH, true, false), () -> {})
                    .isEmpty()) {
                throw new IOException("Another writer has changed the remote");
            }
        }
    }

    private Folder withHistory(Folder real) {
        long active = real.bases().last();
        long[] bases = new long[SEALED + 1];
        Arrays.setAll(bases, i -> i == 0 ? 0 : i == SEALED ? active : active / SEALED * i + random.nextInt(100_000));
        List<Run> runs = new ArrayList<>();
        int next = 0;
        for (int level : LEVELS) {
            int segments = 8 << (3 * level);
            SegmentSummary summary = summary(bases, next, segments);
            runs.add(new Run(
                    node(newPack(Packs.TREES), level, 1),
                    summary.offsets(),
                    random.nextLong(),
                    summary.storedBytes(),
                    segments,
                    Optional.of(summary)));
            next += segments;
        }
        Map<String, RemoteFile> files = new TreeMap<>(real.files());
        for (; next < SEALED; next++) {
            files.putAll(segment(summary(bases, next, 1)));
        }
        return real.with(runs, files);
    }

    /** Its log and indexes have grown in many pushes, so nodes list their extents. */
    private Map<String, RemoteFile> segment(SegmentSummary summary) {
        Map<String, RemoteFile> files = new TreeMap<>();
        String nodes = newPack(Packs.TREES);
        SUFFIXES.forEach(suffix -> {
            boolean header = suffix.equals(Folder.HEADER);
            Extent extent = header
                    ? new Extent(
                            block(newPack(Packs.METADATA), 65_000), random.nextInt(60_000), 165, 0, random.nextInt())
                    : node(nodes, 1, suffix.equals(Folder.LOG) ? (int) summary.logBytes() : vary(50_000));
            files.put(
                    Folder.nameOf(summary.offsets().from(), suffix),
                    new RemoteFile(
                            random.nextLong(), List.of(extent), header ? Optional.of(summary) : Optional.empty()));
        });
        return files;
    }

    /** A segment has a day, and the last sealed one ended some hours ago. */
    private SegmentSummary summary(long[] bases, int index, int segments) {
        long from = bases[index];
        long to = bases[index + segments];
        long count = to - from;
        long logBytes = count * 90 + random.nextInt(1_000_000);
        long first = now - (SEALED - index) * DAY - DAY / 2 + random.nextInt(100_000);
        long last = first + segments * DAY - vary(200_000);
        return new SegmentSummary(
                new OffsetRange(from, to),
                segments,
                count / vary(300),
                logBytes,
                logBytes + vary(200_000),
                last - vary(1_000_000),
                new RecordSummary(
                        count,
                        from,
                        to - 1,
                        first,
                        last,
                        count * 720 + random.nextInt(1_000_000),
                        vary(900),
                        false,
                        false));
    }

    private Extent node(String pack, int level, int length) {
        return new Extent(block(pack, vary(3000)), level, length, 0, random.nextInt());
    }

    private Block block(String pack, int plainBytes) {
        return new Block().placeAt(pack, random.nextInt(1 << 20), vary(plainBytes / 3), plainBytes);
    }

    private String newPack(String folder) {
        return Packs.newKey(folder, random.nextInt(1_500_000), recipients);
    }

    private int vary(int usual) {
        return usual / 2 + random.nextInt(usual);
    }
}
