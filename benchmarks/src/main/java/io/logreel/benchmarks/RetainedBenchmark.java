package io.logreel.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.Wait;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;

/** {@code restore --retained} of one week, from an archive with 50 of them and from one that has only that week. */
final class RetainedBenchmark {
    private static final int WEEKS = 50;
    private static final long DAY = Duration.ofDays(1).toMillis();

    private final Table table;
    private final BenchmarkCluster bench;
    private final Workload workload;

    /** A partition's records of one day. A compacted one has as many keys as it gets records in a week. */
    private final int daily;

    private final long now = System.currentTimeMillis();

    RetainedBenchmark(Table table, BenchmarkCluster bench, Workload workload) {
        this.table = table;
        this.bench = bench;
        this.workload = workload;
        this.daily = workload.records() / 3 / 7 / workload.partitions();
    }

    void run() throws IOException {
        for (String policy : List.of("delete", "compact")) {
            Path old = archive(policy, WEEKS * 7);
            Path fresh = archive(policy, 7);
            BenchmarkCluster.settle();
            for (String codec : List.of("none", "zstd")) {
                table.compare(
                        "`restore --retained` of a topic with `" + policy + "`, from 50 times the history, in " + codec,
                        "From an archive of only what is retained",
                        (double) records(),
                        "records/s",
                        () -> restore(old, codec),
                        () -> restore(fresh, codec));
            }
            table.note(
                    "The size of that archive, to the other's",
                    (double) Checkout.sizeOf(old) / Checkout.sizeOf(fresh),
                    "times");
            Checkout.deleteTree(old);
        }
    }

    /** With a segment and a checkpoint for each day. A compacted topic's writer has a retention of a week. */
    private Path archive(String policy, int days) throws IOException {
        boolean compacted = TopicSettings.compacts(policy);
        AtomicLong clock = new AtomicLong(now - days * DAY);
        WriterOptions options = WriterOptions.DEFAULTS
                .withoutCommitInterval()
                .withSegmentAge(Duration.ofHours(23))
                .withClock(() -> Instant.ofEpochMilli(clock.get()));
        Archive archive = Archive.openOrCreate(bench.freshFolder());
        ArchivedTopic topic = archive.ensureTopic(new TopicMetadata(
                "events",
                "id",
                "cluster",
                workload.partitions(),
                new TopicSettings(1, Map.of(TopicSettings.POLICY, policy, "retention.ms", "-1"))));
        Random random = new Random(1);
        try (ArchiveWriter writer =
                archive.writer(compacted ? options.withRetentionAge(Duration.ofDays(7)) : options)) {
            List<PartitionWriter> writers = new ArrayList<>();
            for (ArchivedPartition partition : topic.partitions()) {
                writers.add(writer.open(partition));
            }
            for (long end = daily; end <= (long) days * daily; end += daily) {
                for (PartitionWriter partition : writers) {
                    appendUpTo(partition, end, clock.get(), compacted, random);
                }
                writer.commit();
                clock.addAndGet(DAY);
                writer.commit();
                OffsetRange held = new OffsetRange(compacted ? 0 : Math.max(0, end - 7L * daily), end);
                Checkpoint.Topic part = new Checkpoint.Topic(
                        "events",
                        1,
                        "id",
                        Collections.nCopies(workload.partitions(), held),
                        new GroupSnapshot(clock.get(), Map.of()));
                archive.checkpoints().add(new Checkpoint(clock.get(), List.of(part.withPolicy(Optional.of(policy)))));
            }
            // The days have gone by faster than a sink's, so its retention gets the time to catch up.
            Wait.until("retention", () -> {
                clock.addAndGet(Duration.ofMinutes(1).toMillis());
                writer.commit();
                return !compacted || SinkBenchmark.count(topic.partitions()) < 3L * records();
            });
        }
        return archive.path();
    }

    /** Every key is written in the first week, and keys at random after that. */
    private void appendUpTo(PartitionWriter writer, long end, long time, boolean compacted, Random random)
            throws IOException {
        int keys = 7 * daily;
        for (long offset = end - daily; offset < end; offset++) {
            ArchivedRecord event = workload.record(writer.partition().number(), offset);
            byte[] key = compacted
                    ? ("key-" + (offset < keys ? offset : random.nextInt(keys))).getBytes(UTF_8)
                    : event.key();
            writer.append(ArchivedRecord.of(offset, time, key, event.value()));
        }
    }

    private double restore(Path archive, String codec) throws IOException {
        String topic = bench.freshName();
        double seconds = Processes.time(
                "restore",
                archive,
                "--retained",
                "--bootstrap-server",
                bench.servers(),
                "--target-topic",
                topic,
                "--compression",
                codec);
        if (bench.kafka().endOffsets(topic).values().stream()
                        .mapToLong(Long::longValue)
                        .sum()
                != records()) {
            throw new IOException("The topic does not have just the retained records");
        }
        bench.discard(topic);
        return seconds;
    }

    private long records() {
        return 7L * daily * workload.partitions();
    }
}
