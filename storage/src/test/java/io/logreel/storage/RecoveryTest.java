package io.logreel.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.logreel.storage.internal.changeset.Checksums;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.ChangesetInfo;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.NewerFormatException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One test for each thing that can be found on opening a partition. */
class RecoveryTest {
    private static final List<ArchivedRecord> RECORDS = Records.range(100, 380);

    @TempDir
    Path folder;

    private ArchivedPartition partition;
    private List<SegmentInfo> segments;
    private SegmentInfo active;

    @BeforeEach
    void writeSeveralSegments() throws IOException {
        partition = Records.write(folder, Records.TINY, RECORDS);
        segments = partition.snapshot().segments();
        active = segments.get(segments.size() - 1);
        assertThat(segments).hasSizeGreaterThan(3);
        assertThat(active.changesets()).isGreaterThan(1);
    }

    @Test
    void bytesPastTheCommittedLengthAreDroppedEvenIfIntact() throws IOException {
        byte[] header = Files.readAllBytes(Records.companion(active, ".conf"));
        Records.write(folder, Records.TINY.withSegmentBytes(100_000), Records.range(380, 385));
        Files.write(Records.companion(active, ".conf"), header);

        assertThat(Records.readAll(partition)).isEqualTo(RECORDS);
        Records.write(folder, Records.TINY, List.of());
        assertThat(active.log()).hasSize(active.logBytes());
        assertCarriesOn();
    }

    @Test
    void aShortLogIsNamedAndLeftAlone() throws IOException {
        ChangesetInfo last = partition.snapshot().changeset(partition.snapshot().changesetCount() - 1);
        Files.write(active.log(), Arrays.copyOf(Files.readAllBytes(active.log()), (int) active.logBytes() - 1));

        String[] named = {
            active.log().toString(),
            "position " + last.position(),
            last.offsets().toString()
        };
        assertThatThrownBy(() -> Records.readAll(partition))
                .isInstanceOf(DamageException.class)
                .hasMessageContainingAll(named);
        assertWriterRefuses(active.log().toString());
    }

    @ParameterizedTest
    @EnumSource(Compression.class)
    void noFlippedBitInALogGetsPastAReader(Compression compression, @TempDir Path other) throws IOException {
        List<ArchivedRecord> records = Records.range(100, 120);
        ArchivedPartition small = Records.write(other, Records.TINY.withCompression(compression), records);
        PartitionSnapshot snapshot = small.snapshot();
        Path log = snapshot.segments().get(0).log();
        List<ChangesetInfo> changesets = snapshot.changesets(0, snapshot.changesetCount());
        for (long bit = 0; bit < Files.size(log) * 8; bit++) {
            long position = bit / 8;
            ChangesetInfo hit = changesets.stream()
                    .filter(changeset -> changeset.position() <= position)
                    .reduce((a, b) -> b)
                    .orElseThrow();
            Records.flipBit(log, bit);
            List<ArchivedRecord> read = new ArrayList<>();
            try (RecordCursor cursor = snapshot.read()) {
                assertThatThrownBy(() -> {
                            while (cursor.next()) {
                                read.add(cursor.record());
                            }
                        })
                        .as("bit %d", bit)
                        .isInstanceOfSatisfying(DamageException.class, damage -> {
                            assertThat(damage.file()).isEqualTo(log);
                            assertThat(damage.offsets().from())
                                    .isEqualTo(hit.offsets().from());
                            assertThat(damage.offsets().to())
                                    .isGreaterThanOrEqualTo(hit.offsets().to());
                        });
                assertThatThrownBy(cursor::next).isInstanceOf(DamageException.class);
            }
            assertThat(read).isEqualTo(records.subList(0, (int) hit.firstOrdinal()));
            Records.flipBit(log, bit);
        }
    }

    @Test
    void anotherPartitionsLogGivesNoRecord(@TempDir Path other) throws IOException {
        List<ArchivedRecord> foreign = RECORDS.stream()
                .map(record -> ArchivedRecord.of(record.offset(), record.timestamp() + 1, record.key(), record.value()))
                .toList();
        Files.copy(
                Records.write(other, Records.TINY, foreign)
                        .snapshot()
                        .segments()
                        .get(0)
                        .log(),
                segments.get(0).log(),
                StandardCopyOption.REPLACE_EXISTING);

        assertThatThrownBy(() -> Records.first(partition.snapshot().read())).isInstanceOf(DamageException.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {".csoff", ".index", ".timeindex"})
    void theWriterRebuildsADerivedFile(String suffix) throws IOException {
        Path file = Records.companion(active, suffix);
        byte[] intact = Files.readAllBytes(file);
        Records.flipBit(file, 70);
        Records.write(folder, Records.TINY, List.of());
        assertThat(file).hasBinaryContent(intact);

        Files.delete(file);
        assertCarriesOn();
    }

    @Test
    void anyFlippedBitInAHeaderIsDamage() throws IOException {
        Path header = Records.companion(active, ".conf");
        for (long bit = 0; bit < Files.size(header) * 8; bit++) {
            Records.flipBit(header, bit);
            assertThat(partition.snapshot().damage())
                    .extracting(DamageException::file)
                    .containsExactly(header);
            Records.flipBit(header, bit);
        }
    }

    @Test
    void aMissingHeaderStopsTheWriter() throws IOException {
        Files.delete(Records.companion(active, ".conf"));
        assertThatThrownBy(() -> Records.readAll(partition)).hasMessageContainingAll(".conf", "missing");
        assertWriterRefuses(".conf");
    }

    @Test
    void aStaleHeaderDoesNotGetTheSegmentsAfterItDeleted() throws IOException {
        byte[] header = Files.readAllBytes(Records.companion(active, ".conf"));
        Records.write(folder, Records.TINY, Records.range(380, 700));
        Files.write(Records.companion(active, ".conf"), header);

        assertThatThrownBy(() -> Records.readAll(partition)).hasMessageContaining("older than the segments after it");
    }

    @ParameterizedTest
    @ValueSource(strings = {"first", "middle", "last"})
    void aDeletedSegmentIsNamedAndTheRestStaysReadable(String which) throws IOException {
        SegmentInfo lost = segments.get(which.equals("first") ? 0 : which.equals("middle") ? 1 : segments.size() - 1);
        for (String suffix : List.of(".log", ".conf", ".csoff", ".index", ".timeindex", ".off")) {
            Files.deleteIfExists(Records.companion(lost, suffix));
        }
        OffsetRange missing =
                lost == active ? OffsetRange.startingAt(lost.offsets().from()) : lost.offsets();
        PartitionSnapshot snapshot = partition.snapshot();

        assertThat(snapshot.damage()).extracting(DamageException::offsets).containsExactly(missing);
        assertThatThrownBy(() -> Records.drainAndClose(snapshot.read()))
                .hasMessageContainingAll(lost.log().toString(), missing.toString());
        assertThatThrownBy(snapshot::recordCount).isInstanceOf(DamageException.class);
        assertThat(Records.drainAndClose(snapshot.read(new OffsetRange(0, missing.from()))))
                .isEqualTo(Records.range(100, missing.from()));
        assertThat(Records.drainAndClose(snapshot.read(OffsetRange.startingAt(missing.to()))))
                .isEqualTo(Records.range(missing.to(), 380));
    }

    @Test
    void aDeletedPartitionIsNotTakenForAnEmptyOne() throws IOException {
        for (Path file : Records.contents(partition.path()).keySet()) {
            Files.delete(file);
        }
        assertThatThrownBy(() -> Records.readAll(partition)).hasMessageContainingAll("partition.json", "missing");
        Files.delete(partition.path());
        assertThatThrownBy(() -> Records.readAll(partition)).hasMessageContaining("the folder is missing");
        assertWriterRefuses("partition-0");
    }

    @Test
    void aNewerHeaderIsRefusedUntouched() throws IOException {
        Path header = Records.companion(active, ".conf");
        ByteBuffer newer =
                ByteBuffer.wrap(Arrays.copyOf(Files.readAllBytes(header), 200)).putShort(4, (short) 3);
        Files.write(
                header, newer.putInt(196, Checksums.of(newer.array(), 0, 196)).array());

        assertThatThrownBy(partition::snapshot).isInstanceOf(NewerFormatException.class);
        assertWriterRefuses("newer release");
    }

    @Test
    void aMappedLogThatShrinksGivesAnErrorAndNoCrash(@TempDir Path other) throws IOException {
        WriterOptions options = Records.TINY
                .withCompression(Compression.NONE)
                .withChangesetBytes(10_000)
                .withSegmentBytes(500_000);
        PartitionSnapshot snapshot =
                Records.write(other, options, Records.range(0, 30_000)).snapshot(ReadMode.MMAP);
        try (RecordCursor cursor = snapshot.read();
                FileChannel log = FileChannel.open(snapshot.segments().get(0).log(), StandardOpenOption.WRITE)) {
            assertThat(cursor.next()).isTrue();
            assertThat(mappings())
                    .contains(snapshot.segments().get(0).log().toRealPath().toString());
            log.truncate(100);
            assertThatThrownBy(() -> Records.drain(cursor))
                    .isInstanceOf(DamageException.class)
                    .hasMessageContaining("cut off");
        }
        assertThat(mappings()).doesNotContain(other.toRealPath().toString());
    }

    private static String mappings() throws IOException {
        assumeTrue(Files.exists(Path.of("/proc/self/maps")), "Only Linux lists mappings");
        return Files.readString(Path.of("/proc/self/maps"));
    }

    private void assertCarriesOn() throws IOException {
        Records.write(folder, Records.TINY, Records.range(380, 500));
        KafkaOracle.assertHolds(partition, Records.range(100, 500));
        assertThat(partition.snapshot().countBefore(390)).isEqualTo(290);
    }

    private void assertWriterRefuses(String message) throws IOException {
        Map<Path, ByteBuffer> before = Records.contents(folder);
        assertThatThrownBy(() -> Records.write(folder, Records.TINY, Records.range(380, 381)))
                .hasMessageContaining(message);
        assertThat(Records.contents(folder)).isEqualTo(before);
    }
}
