package io.logreel.core.rollback;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Maintenance;
import io.logreel.storage.MemoryArchive;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.TimestampType;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.LongConsumer;

/** A compacted topic of one partition, with its log cleaner, a clock, and a real archive of it. */
final class ModelTopic implements RollbackTarget {
    private final MemoryArchive disk = new MemoryArchive();
    final Archive archive = disk.open();
    final Maintenance maintenance = new Maintenance(Mode.EXECUTE, any -> {});
    final Map<String, String> configs = new HashMap<>(Map.of("cleanup.policy", "compact"));
    final List<ArchivedRecord> log = new ArrayList<>();
    final List<Watermarks> addedPartitions = new ArrayList<>();
    WriterOptions options = WriterOptions.DEFAULTS.withoutCommitInterval().withPreallocate(false);
    String id = "first";
    long now = 1000;
    long start;
    long end;
    long openOffsets;

    /** After so many more records, the rollback's process is dead. */
    int sendsLeft = Integer.MAX_VALUE;

    Runnable beforeFlush = () -> {};
    private final List<Long> markers = new ArrayList<>();
    private int afterGeneration;

    ModelTopic() throws IOException {}

    /** Each is {@code key=value}, or a key alone for a tombstone. */
    void write(String... entries) {
        for (String entry : entries) {
            writeDated(now++, entry);
        }
    }

    void writeDated(long timestamp, String entry, RecordHeader... headers) {
        String[] parts = entry.split("=", -1);
        log.add(new ArchivedRecord(
                end++,
                timestamp,
                TimestampType.CREATE_TIME,
                parts[0].isEmpty() ? null : parts[0].getBytes(UTF_8),
                parts.length > 1 ? parts[1].getBytes(UTF_8) : null,
                List.of(headers)));
    }

    void marker() {
        markers.add(end++);
    }

    void clean() {
        Map<ByteBuffer, Long> last = new HashMap<>();
        log.forEach(record -> last.put(ByteBuffer.wrap(record.key()), record.offset()));
        log.removeIf(record -> last.get(ByteBuffer.wrap(record.key())) > record.offset());
    }

    void cleanWithTombstones() {
        clean();
        log.removeIf(record -> record.value() == null);
        markers.clear();
    }

    void deleteBefore(long offset) {
        start = offset;
        log.removeIf(record -> record.offset() < offset);
    }

    Map<String, String> table() {
        Map<String, String> table = new TreeMap<>();
        log.stream()
                .filter(record -> record.key() != null)
                .forEach(record -> table.compute(
                        new String(record.key(), UTF_8),
                        (key, before) -> record.value() == null ? null : new String(record.value(), UTF_8)));
        return table;
    }

    ArchivedPartition archived() throws IOException {
        return archive.ensureTopic(new TopicMetadata("t", id, "cluster", 1, null), afterGeneration)
                .partition(0);
    }

    /** As a run of {@code backup} does it, for which every hole is read late. */
    void backUp() throws IOException {
        ArchivedPartition partition = archived();
        try (ArchiveWriter writer = disk.writer(options)) {
            PartitionWriter appender = writer.open(partition);
            if (appender.hasBegun() && appender.endOffset() < start) {
                partition.recordGap(new Gap(new OffsetRange(appender.endOffset(), start), Gap.Cause.DELETED));
            }
            appender.skipTo(Math.max(start, appender.endOffset()));
            List<ArchivedRecord> fresh = log.stream()
                    .filter(record -> record.offset() >= appender.endOffset())
                    .toList();
            long hole = appender.endOffset();
            for (ArchivedRecord record : fresh) {
                hole += record.offset() == hole ? 1 : 0;
                appender.append(record);
            }
            appender.skipTo(end);
            partition.recordCompaction(new CompactionState(
                    now,
                    hole < end
                            ? new OffsetRange(hole, end)
                            : partition.compaction().readLate(),
                    false));
        }
    }

    void backUpAfresh() throws IOException {
        ArchivedPartition ended = archived();
        ended.recordCompaction(new CompactionState(now, ended.compaction().readLate(), true));
        afterGeneration = ended.topic().generation();
        backUp();
    }

    void checkpoint() throws IOException {
        ArchivedTopic topic = archived().topic();
        List<OffsetRange> offsets = List.of(new OffsetRange(start, end));
        archive.checkpoints()
                .add(new Checkpoint(
                        now,
                        List.of(new Checkpoint.Topic(
                                "t", topic.generation(), id, offsets, new GroupSnapshot(now, Map.of())))));
        now++;
    }

    void erase(String key) throws IOException {
        for (ArchivedTopic generation : archive.topics()) {
            maintenance.erase(generation.partition(0), ByteBuffer.wrap(key.getBytes(UTF_8))::equals);
        }
    }

    /** Carries it out if it is allowed. */
    Rollback.Plan rollBack(long time, Rollback.IfUnknown ifUnknown) throws IOException {
        try (Rollback rollback = new Rollback(archive, this, new Rollback.Request("t", time, ifUnknown), now)) {
            Rollback.Plan plan = rollback.plan(any -> {});
            if (rollback.allows(plan)) {
                rollback.execute(plan, any -> {});
            }
            return plan;
        }
    }

    Rollback.Plan rollBack(long time) throws IOException {
        return rollBack(time, Rollback.IfUnknown.REFUSE);
    }

    @Override
    public State state() {
        List<Watermarks> partitions = new ArrayList<>(List.of(new Watermarks(start, end, end + openOffsets)));
        partitions.addAll(addedPartitions);
        return new State(id, partitions);
    }

    @Override
    public Map<String, String> configs() {
        return configs;
    }

    @Override
    public void read(int partition, OffsetRange offsets, RecordHandler handler) throws IOException {
        for (ArchivedRecord record : List.copyOf(log)) {
            if (offsets.contains(record.offset())) {
                handler.accept(record);
            }
        }
    }

    @Override
    public void findTransactionOffsets(int partition, OffsetRange offsets, LongConsumer found) {
        markers.stream().filter(offsets::contains).forEach(found::accept);
    }

    @Override
    public void send(int partition, ArchivedRecord record) throws IOException {
        if (sendsLeft-- == 0) {
            throw new IOException("killed");
        }
        log.add(new ArchivedRecord(
                end++, now++, TimestampType.CREATE_TIME, record.key(), record.value(), record.headers()));
    }

    @Override
    public void flush() {
        beforeFlush.run();
    }

    @Override
    public void close() {}
}
