package io.logreel.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.TimestampType;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ExactCopyTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @EnumSource(Compression.class)
    void nullAndEmptyStayApartEverywhere(Compression compression) throws IOException {
        List<byte[]> kinds = Arrays.asList(null, new byte[0], Records.bytes("x"));
        List<ArchivedRecord> records = new ArrayList<>();
        for (byte[] key : kinds) {
            for (byte[] value : kinds) {
                for (byte[] header : kinds) {
                    records.add(new ArchivedRecord(
                            records.size(),
                            1,
                            TimestampType.CREATE_TIME,
                            key,
                            value,
                            List.of(new RecordHeader("h", header))));
                }
            }
        }
        assertRoundTrip(Records.TINY.withCompression(compression), records);
    }

    @Test
    void aTombstoneSurvivesFirstLastAndAloneInASegment() throws IOException {
        List<ArchivedRecord> records = List.of(tombstone(0), Records.at(1), tombstone(2), tombstone(1L << 40));
        assertThat(assertRoundTrip(Records.TINY, records).segments())
                .extracting(segment -> segment.records().count())
                .containsExactly(3L, 1L);
    }

    @ParameterizedTest
    @EnumSource(Compression.class)
    void headersKeepTheirOrderDuplicatesAndBytes(Compression compression) throws IOException {
        List<RecordHeader> odd = List.of(
                header("a", "1"),
                header("b", "2"),
                header("a", "3"),
                new RecordHeader("a", null),
                header("n", "007"),
                header("t", "10:30"),
                header("z", "null"),
                new RecordHeader("bin", new byte[] {-1, -2}),
                header("", ""),
                header("\ufffd😀", "x"));
        List<RecordHeader> many =
                IntStream.range(0, 70_000).mapToObj(i -> header("h" + i, "v")).toList();
        assertRoundTrip(
                WriterOptions.DEFAULTS.withCompression(compression),
                List.of(
                        new ArchivedRecord(0, 1, TimestampType.CREATE_TIME, null, null, odd),
                        new ArchivedRecord(1, 1, TimestampType.CREATE_TIME, null, null, many)));
    }

    @Test
    void extremeTimestampsShareAChangeset() throws IOException {
        List<ArchivedRecord> records = new ArrayList<>();
        for (long timestamp : new long[] {-1, 0, System.currentTimeMillis(), 1, Long.MAX_VALUE, -1}) {
            records.add(ArchivedRecord.of(records.size(), timestamp, null, null));
        }
        PartitionSnapshot snapshot = assertRoundTrip(WriterOptions.DEFAULTS, records);
        assertThat(snapshot.changesetCount()).isEqualTo(1);
        assertThat(snapshot.records().minTimestamp()).isZero();
        assertThat(snapshot.records().maxTimestamp()).isEqualTo(Long.MAX_VALUE);
        assertThat(snapshot.records().anyUntimed()).isTrue();
    }

    @Test
    void aJumpPast32BitsEndsTheSegment() throws IOException {
        long far = (1L << 32) + 9;
        PartitionSnapshot snapshot = assertRoundTrip(
                WriterOptions.DEFAULTS,
                LongStream.of(0, 7, 8, 5000, far).mapToObj(Records::at).toList());
        assertThat(snapshot.segments())
                .extracting(segment -> segment.log().getFileName().toString())
                .containsExactly("00000000000000000000.log", "00000000004294967305.log");
        assertThat(Records.drainAndClose(snapshot.read(new OffsetRange(3, 6000))))
                .extracting(ArchivedRecord::offset)
                .containsExactly(7L, 8L, 5000L);
        assertThat(Records.drainAndClose(snapshot.read(OffsetRange.startingAt(6000))))
                .extracting(ArchivedRecord::offset)
                .containsExactly(far);
        assertThat(snapshot.damage()).isEmpty();
    }

    @Test
    void theHighestOffsetIsStored() throws IOException {
        assertRoundTrip(Records.TINY, List.of(tombstone(0), tombstone(Long.MAX_VALUE - 1)));
    }

    @ParameterizedTest
    @EnumSource(Compression.class)
    void aRecordOfExactly64MiBIsKeptAndALargerOneRefused(Compression compression) throws IOException {
        byte[] value = new byte[Limits.MAX_RECORD_BYTES];
        new Random(1).nextBytes(value);
        ArchivedPartition partition = Records.partitionIn(folder);
        try (ArchiveWriter writer = Archive.open(folder).writer(WriterOptions.DEFAULTS.withCompression(compression))) {
            PartitionWriter appender = writer.open(partition);
            appender.append(Records.at(0));
            assertThatThrownBy(() -> appender.append(ArchivedRecord.of(1, 1, new byte[1], value)))
                    .hasMessageContainingAll("offset 1", "64 MiB");
            appender.append(ArchivedRecord.of(1, 1, null, value));
        }
        KafkaOracle.assertHolds(partition, List.of(Records.at(0), ArchivedRecord.of(1, 1, null, value)));
    }

    @Test
    void theSidecarHasTheDocumentedLayout() throws IOException {
        ArchivedPartition partition = Records.partitionIn(folder);
        try (ArchiveWriter writer = Archive.open(folder).writer(WriterOptions.DEFAULTS.withoutCommitInterval())) {
            PartitionWriter appender = writer.open(partition);
            Records.append(appender, Records.range(1000, 1003));
            appender.commit();
            Records.append(appender, Records.range(1010, 1015));
        }
        assertThat(partition.path().resolve("00000000000000001000.csoff"))
                .hasBinaryContent(ByteBuffer.allocate(32)
                        .order(ByteOrder.LITTLE_ENDIAN)
                        .putLong(0)
                        .putLong(3)
                        .putLong(3)
                        .putLong(5)
                        .array());
        assertThat(partition.path().resolve("00000000000000001000.index"))
                .hasBinaryContent(
                        ByteBuffer.allocate(16).putLong(1000).putLong(0).array());
        assertThat(partition.path().resolve("00000000000000001000.conf")).hasSize(165);
    }

    @Test
    void aCallersOwnArraysTakeKeyAndValueIfTheyFit() throws IOException {
        ArchivedRecord stored = new ArchivedRecord(
                0,
                1,
                TimestampType.CREATE_TIME,
                Records.bytes("key"),
                Records.bytes("value"),
                List.of(header("h", "abc")));
        Map<Integer, byte[]> own = Map.of(3, new byte[3], 5, new byte[5]);
        try (RecordCursor cursor =
                assertRoundTrip(Records.TINY, List.of(stored)).read(OffsetRange.ALL)) {
            assertThat(cursor.next()).isTrue();
            ArchivedRecord read = cursor.record(own::get);
            assertThat(read).isEqualTo(stored);
            assertThat(read.key()).isSameAs(own.get(3));
            assertThat(read.value()).isSameAs(own.get(5));
            assertThat(read.headers().get(0).value()).isNotSameAs(own.get(3));
            assertThatThrownBy(() -> cursor.record(length -> new byte[length + 1]))
                    .hasMessageContainingAll("3 bytes", "one of 4");
        }
    }

    @Test
    void whatCannotBeStoredExactlyIsRefused() {
        assertThatThrownBy(() -> new RecordHeader("half \ud83d", null)).hasMessageContaining("Unicode");
        assertThatThrownBy(() -> ArchivedRecord.of(-1, 0, null, null)).hasMessageContaining("offset");
        assertThatThrownBy(() -> ArchivedRecord.of(0, -2, null, null)).hasMessageContaining("timestamp");
    }

    private PartitionSnapshot assertRoundTrip(WriterOptions options, List<ArchivedRecord> records) throws IOException {
        ArchivedPartition partition = Records.write(folder, options.withoutCommitInterval(), records);
        KafkaOracle.assertHolds(partition, records);
        return partition.snapshot();
    }

    private static ArchivedRecord tombstone(long offset) {
        return ArchivedRecord.of(offset, 1, Records.bytes("gone"), null);
    }

    private static RecordHeader header(String key, String value) {
        return new RecordHeader(key, Records.bytes(value));
    }
}
