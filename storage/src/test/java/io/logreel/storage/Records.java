package io.logreel.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.TimestampType;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Records for tests, and ways to get them into and out of an archive. */
final class Records {
    /** A few records a changeset and a few changesets a segment, so that every path runs all the time. */
    static final WriterOptions TINY = WriterOptions.DEFAULTS
            .withChangesetBytes(200)
            .withSegmentBytes(2000)
            .withoutCommitInterval();

    private Records() {}

    static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }

    static ArchivedRecord at(long offset) {
        return ArchivedRecord.of(offset, 1000 + offset * 10, bytes("key-" + offset % 7), bytes("value-" + offset));
    }

    static List<ArchivedRecord> range(long from, long to) {
        return LongStream.range(from, to).mapToObj(Records::at).toList();
    }

    static ArchivedRecord random(Random random, long offset, TimestampType type) {
        List<RecordHeader> headers = IntStream.range(0, random.nextInt(4) == 0 ? random.nextInt(4) : 0)
                .mapToObj(i ->
                        new RecordHeader(List.of("", "a", "a", "größe").get(random.nextInt(4)), randomBytes(random, 8)))
                .toList();
        long timestamp =
                random.nextInt(20) == 0 ? ArchivedRecord.NO_TIMESTAMP : offset % 100_000 * 10 + random.nextInt(500);
        return new ArchivedRecord(
                offset,
                timestamp,
                type,
                randomBytes(random, 3),
                randomBytes(random, random.nextInt(30) == 0 ? 600 : 40),
                headers);
    }

    static ArchivedPartition partitionIn(Path folder) throws IOException {
        return Archive.openOrCreate(folder)
                .ensureTopic(TopicMetadata.of("orders", 1))
                .partition(0);
    }

    static ArchivedPartition write(Path folder, WriterOptions options, List<ArchivedRecord> records)
            throws IOException {
        ArchivedPartition partition = partitionIn(folder);
        try (ArchiveWriter writer = Archive.open(folder).writer(options)) {
            append(writer.open(partition), records);
        }
        return partition;
    }

    static void append(PartitionWriter writer, List<ArchivedRecord> records) throws IOException {
        for (ArchivedRecord record : records) {
            writer.append(record);
        }
    }

    /** A writer that does its work on the calling thread, so that a test sees the same steps each time. */
    static ArchiveWriter directWriter(WriterOptions options) {
        return new ArchiveWriter(options, new WritePipeline(options, Runnable::run, Runnable::run, Runnable::run));
    }

    static List<ArchivedRecord> readAll(ArchivedPartition partition) throws IOException {
        return drainAndClose(partition.snapshot().read());
    }

    static List<ArchivedRecord> drain(RecordCursor cursor) throws IOException {
        List<ArchivedRecord> records = new ArrayList<>();
        while (cursor.next()) {
            records.add(cursor.record());
        }
        return records;
    }

    static List<ArchivedRecord> drainAndClose(RecordCursor cursor) throws IOException {
        try (cursor) {
            return drain(cursor);
        }
    }

    static Optional<ArchivedRecord> first(RecordCursor cursor) throws IOException {
        try (cursor) {
            return cursor.next() ? Optional.of(cursor.record()) : Optional.empty();
        }
    }

    static Path companion(SegmentInfo segment, String suffix) {
        return segment.log()
                .resolveSibling(segment.log().getFileName().toString().replace(".log", suffix));
    }

    /** Every file below the folder with its contents, to show that nothing has changed. */
    static Map<Path, ByteBuffer> contents(Path folder) throws IOException {
        Map<Path, ByteBuffer> contents = new TreeMap<>();
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.filter(file -> Files.isRegularFile(file) && !file.endsWith("archive.lock"))
                    .toList()) {
                contents.put(file, ByteBuffer.wrap(Files.readAllBytes(file)));
            }
        }
        return contents;
    }

    static void flipBit(Path file, long bit) throws IOException {
        byte[] bytes = Files.readAllBytes(file);
        bytes[(int) (bit / 8)] ^= (byte) (1 << (bit % 8));
        Files.write(file, bytes, StandardOpenOption.WRITE);
    }

    private static byte[] randomBytes(Random random, int bound) {
        if (random.nextInt(8) == 0) {
            return null;
        }
        byte[] bytes = new byte[random.nextInt(bound)];
        for (int i = 0; i < bytes.length; i++) {
            bytes[i] = (byte) (random.nextInt(6) * 51);
        }
        return bytes;
    }
}
