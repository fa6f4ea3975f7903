package io.logreel.storage;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.ChangesetInfo;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.TimestampType;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random histories on tiny segments, against a plain list. A failing seed replays its failure. */
class ModelTest {
    @TempDir
    Path folder;

    private final List<ArchivedRecord> model = new ArrayList<>();
    private Instant now = Instant.EPOCH;
    private TimestampType type = TimestampType.CREATE_TIME;

    static IntStream seeds() {
        return IntStream.range(0, Integer.getInteger("logreel.seeds", 25));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void theArchiveAnswersLikeAList(int seed) throws IOException {
        Random random = new Random(seed);
        Archive archive = Archive.openOrCreate(folder);
        ArchivedPartition partition = Records.partitionIn(folder);
        List<ArchivedRecord> followed = new ArrayList<>();
        try (RecordCursor follower = partition.snapshot().read()) {
            for (int life = 0; life < 4; life++) {
                WriterOptions options = Records.TINY
                        .withCompression(Compression.values()[random.nextInt(3)])
                        .withSegmentBytes(300 + random.nextInt(6000))
                        .withSegmentAge(Duration.ofHours(1))
                        .withClock(() -> now);
                try (ArchiveWriter writer = archive.writer(options)) {
                    PartitionWriter appender = writer.open(partition);
                    for (int commit = 0; commit < 4; commit++) {
                        appendSome(random, appender);
                        writer.commit();
                        assertThat(partition.snapshot().offsets().to()).isEqualTo(appender.endOffset());
                        follower.refresh();
                        followed.addAll(Records.drain(follower));
                        assertThat(followed).isEqualTo(model);
                        now = now.plusSeconds(random.nextInt(1500));
                    }
                }
                KafkaOracle.assertHolds(partition, model);
                askQuestions(random, partition.snapshot(ReadMode.values()[life % 2]));
            }
        }
        spoilDerivedFiles(random, partition);
        askQuestions(random, partition.snapshot());
    }

    private void appendSome(Random random, PartitionWriter appender) throws IOException {
        for (int i = random.nextInt(60); i > 0; i--) {
            long hole = random.nextInt(150) == 0
                    ? (1L << 31) - 3 + random.nextInt(6)
                    : random.nextInt(5) == 0 ? random.nextInt(20) : 0;
            type = random.nextInt(120) == 0 ? TimestampType.values()[random.nextInt(3)] : type;
            ArchivedRecord record = Records.random(random, appender.endOffset() + hole, type);
            appender.append(record);
            model.add(record);
        }
        if (random.nextInt(4) == 0) {
            appender.skipTo(appender.endOffset() + random.nextInt(3));
        }
    }

    /** Deletes, cuts, flips a bit in, or replaces with another segment's, each sidecar and index. */
    private static void spoilDerivedFiles(Random random, ArchivedPartition partition) throws IOException {
        for (String suffix : List.of(".csoff", ".index", ".timeindex", ".off")) {
            byte[] previous = {};
            for (SegmentInfo segment : partition.snapshot().segments()) {
                Path file = Records.companion(segment, suffix);
                if (Files.exists(file) && Files.size(file) > 0) {
                    byte[] own = Files.readAllBytes(file);
                    switch (random.nextInt(4)) {
                        case 0 -> Files.delete(file);
                        case 1 -> Files.write(file, Arrays.copyOf(own, random.nextInt(own.length)));
                        case 2 -> Records.flipBit(file, random.nextInt(own.length * 8));
                        default -> Files.write(file, previous);
                    }
                    previous = own;
                }
            }
        }
    }

    private void askQuestions(Random random, PartitionSnapshot snapshot) throws IOException {
        assertThat(snapshot.recordCount()).isEqualTo(model.size());
        assertThat(snapshot.records().largest())
                .isEqualTo(model.stream().mapToLong(ArchivedRecord::size).max().orElse(0));
        assertThat(snapshot.records().minTimestamp())
                .isEqualTo(model.stream()
                        .mapToLong(ArchivedRecord::timestamp)
                        .filter(t -> t >= 0)
                        .min()
                        .orElse(-1));
        List<ChangesetInfo> changesets = snapshot.changesets(0, snapshot.changesetCount());
        int ordinal = 0;
        for (ChangesetInfo changeset : changesets) {
            assertThat(changeset.firstOrdinal()).isEqualTo(ordinal);
            assertThat(changeset.offsets().from()).isEqualTo(model.get(ordinal).offset());
            assertThat(snapshot.changeset(changeset.number())).isEqualTo(changeset);
            assertThat(snapshot.countInChangesets(0, changeset.number())).isEqualTo(ordinal);
            assertThat(Records.first(snapshot.readFromChangeset(changeset.number())))
                    .contains(model.get(ordinal));
            ordinal += changeset.recordCount();
        }
        assertThat(ordinal).isEqualTo(model.size());
        assertThat(snapshot.countInChangesets(0, changesets.size())).isEqualTo(model.size());
        for (int i = 0; i < 40 && !model.isEmpty(); i++) {
            long from = Math.max(0, model.get(random.nextInt(model.size())).offset() + random.nextInt(7) - 3);
            OffsetRange range = new OffsetRange(from, from + random.nextInt(100));
            assertThat(Records.drainAndClose(snapshot.read(range)))
                    .isEqualTo(model.stream()
                            .filter(record -> range.contains(record.offset()))
                            .toList());
            assertThat(snapshot.countBefore(from))
                    .isEqualTo(model.stream()
                            .filter(record -> record.offset() < from)
                            .count());

            int skipped = random.nextInt(model.size() + 2);
            assertThat(Records.drainAndClose(snapshot.readFromOrdinal(skipped)))
                    .isEqualTo(model.stream().skip(skipped).toList());

            long time = model.get(random.nextInt(model.size())).timestamp() + random.nextInt(3) - 1;
            assertThat(Records.first(snapshot.readFromTime(time)))
                    .isEqualTo(model.stream()
                            .filter(record -> record.timestamp() >= time)
                            .findFirst());
        }
    }
}
