package io.logreel.storage.internal.maintenance;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.metadata.AccessFolder;
import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.internal.metadata.CheckpointsFolder;
import io.logreel.storage.internal.metadata.GroupsFolder;
import io.logreel.storage.internal.metadata.SchemasFolder;
import io.logreel.storage.internal.metadata.TopicFolder;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.partition.SegmentLink;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentFile;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Finding;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.NewerFormatException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.Scope;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.Verification;
import io.logreel.storage.text.Sentences;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongConsumer;

/** Checks a whole archive on all cores. Takes no lock and writes nothing. */
public final class ArchiveCheck {
    private static final int MAX_THREADS = 32;
    private static final int MAX_RETRIES = 10;

    /** Segments whose changesets are larger than this take turns, to bound memory. */
    private static final int LARGE_CHANGESET_BYTES = 2 << 20;

    private interface Step {
        void run() throws IOException;
    }

    private final Scope scope;
    private final Verification.Depth depth;
    private final LongConsumer progress;
    private final int threadCount = Math.min(Runtime.getRuntime().availableProcessors(), MAX_THREADS);
    private final Semaphore queue = new Semaphore(2 * threadCount);
    private final Object largeChangesets = new Object();
    private final Set<Finding> findings = ConcurrentHashMap.newKeySet();
    private final AtomicReference<Throwable> crash = new AtomicReference<>();
    private final SortedMap<String, List<Gap>> gaps = new TreeMap<>();
    private RecordSummary records = RecordSummary.EMPTY;
    private int partitions;
    private long segments;

    public ArchiveCheck(Scope scope, Verification.Depth depth, LongConsumer progress) {
        this.scope = scope;
        this.depth = depth;
        this.progress = progress;
    }

    public Verification run(Disk disk, Path path) throws IOException {
        ArchiveFolder archive;
        try {
            archive = ArchiveFolder.open(disk, path);
        } catch (DamageException e) {
            findings.add(Finding.of(e));
            archive = MetadataInference.archive(disk, path);
        }
        SchemasFolder schemas = new SchemasFolder(archive);
        attempt(
                schemas.index(),
                OffsetRange.ALL,
                () -> MetadataCheck.listedSchemas(schemas)
                        .forEach((name, checksum) ->
                                attempt(schemas.path(), OffsetRange.ALL, () -> schemas.read(name, checksum))));
        CheckpointsFolder checkpoints = new CheckpointsFolder(archive);
        for (long time : checkpoints.times()) {
            attempt(checkpoints.file(time), OffsetRange.ALL, () -> checkpoints.read(time));
        }
        AccessFolder access = new AccessFolder(archive);
        for (long time : access.times()) {
            attempt(access.file(time), OffsetRange.ALL, () -> access.read(time));
        }
        ExecutorService threads = Executors.newFixedThreadPool(threadCount);
        try {
            for (TopicFolder topic : TopicFolder.list(archive)) {
                if (scope.includes(topic.topic(), topic.generation())) {
                    check(topic, threads);
                }
            }
        } finally {
            queue.acquireUninterruptibly(2 * threadCount);
            threads.shutdown();
        }
        if (crash.get() != null) {
            throw new ArchiveException("The check could not be finished: " + crash.get(), requireNonNull(crash.get()));
        }
        List<Finding> sorted = findings.stream()
                .sorted(Comparator.comparing(Finding::file)
                        .thenComparingLong(finding -> finding.offsets().from()))
                .toList();
        return new Verification(partitions, segments, records, sorted, gaps);
    }

    private void check(TopicFolder topic, Executor threads) throws IOException {
        AtomicInteger partitionCount = new AtomicInteger(MetadataInference.partitionCount(topic));
        attempt(
                topic.metadataFile(),
                OffsetRange.ALL,
                () -> partitionCount.set(PartitionFolder.metadataOf(topic)
                        .map(TopicMetadata::partitionCount)
                        .orElse(0)));
        GroupsFolder groups = new GroupsFolder(topic);
        for (long time : groups.times()) {
            attempt(groups.file(time), OffsetRange.ALL, () -> groups.read(time));
        }
        for (PartitionFolder beyond : PartitionFolder.list(topic)) {
            if (beyond.number() >= partitionCount.get()
                    && !beyond.listSegments().isEmpty()) {
                // Read again, as a writer may have widened the topic meanwhile.
                attempt(topic.metadataFile(), OffsetRange.ALL, () -> MetadataCheck.checkCovers(beyond));
            }
        }
        for (int number = 0; number < partitionCount.get(); number++) {
            if (scope.includesPartition(number)) {
                PartitionFolder partition = new PartitionFolder(topic, number);
                partitions++;
                attempt(partition.path(), OffsetRange.ALL, () -> check(SegmentChain.load(partition), threads));
            }
        }
    }

    private void check(SegmentChain chain, Executor threads) throws IOException {
        chain.breaks().forEach(broken -> findings.add(findingOf(broken)));
        for (Segment segment : chain.intactSegments()) {
            segments++;
            records = records.plus(segment.header().records());
            queue.acquireUninterruptibly();
            threads.execute(() -> {
                try {
                    attempt(
                            segment.path(SegmentFile.LOG),
                            segment.header().offsets(),
                            () -> check(segment, MAX_RETRIES));
                } catch (RuntimeException | Error e) {
                    crash.set(e);
                } finally {
                    queue.release();
                }
            });
        }
        if (!chain.intactSegments().isEmpty() || chain.links().isEmpty()) {
            List<Gap> known = PartitionState.gapsOf(chain.folder());
            if (!known.isEmpty()) {
                gaps.put(chain.folder().name(), known);
            }
        }
    }

    /** If maintenance has replaced the segment meanwhile, what is there now is checked instead. */
    private void check(Segment segment, int retries) throws IOException {
        List<Finding> found;
        try {
            found = inspect(segment);
        } catch (NoSuchFileException e) {
            found = List.of(new Finding(
                    segment.path(SegmentFile.LOG),
                    "it is missing",
                    segment.header().offsets(),
                    Finding.Remedy.SALVAGE));
        }
        if (found.isEmpty() || retries == 0 || segment.isCurrent()) {
            findings.addAll(found);
            return;
        }
        for (SegmentLink link : SegmentChain.load(segment.folder()).links()) {
            if (link.offsets().overlaps(segment.header().offsets()) && link instanceof SegmentLink.Broken broken) {
                findings.add(findingOf(broken));
            } else if (link.offsets().overlaps(segment.header().offsets())) {
                check(link.segment(), retries - 1);
            }
        }
    }

    private List<Finding> inspect(Segment segment) throws IOException {
        RecordSummary held = segment.header().records();
        if (Math.max(held.largest(), held.bytes() / Math.max(1, segment.header().changesets()))
                <= LARGE_CHANGESET_BYTES) {
            return SegmentCheck.run(segment, depth, progress);
        }
        synchronized (largeChangesets) {
            return SegmentCheck.run(segment, depth, progress);
        }
    }

    private static Finding findingOf(SegmentLink.Broken broken) {
        boolean isHeader = broken.file().toString().endsWith(SegmentFile.HEADER.suffix());
        return new Finding(
                broken.file(),
                broken.problem(),
                broken.offsets(),
                isHeader ? Finding.Remedy.REBUILD : Finding.Remedy.SALVAGE);
    }

    private void attempt(Path file, OffsetRange offsets, Step step) {
        try {
            step.run();
        } catch (DamageException e) {
            findings.add(Finding.of(e));
        } catch (IOException e) {
            findings.add(new Finding(
                    e instanceof NewerFormatException newer ? newer.file() : file,
                    Sentences.clauseOf(e),
                    offsets,
                    Finding.Remedy.INVESTIGATE));
        }
    }
}
