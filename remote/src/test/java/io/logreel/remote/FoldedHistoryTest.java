package io.logreel.remote;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.remote.change.RemoteChange;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.Retention;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A partition of some 80 segments, which are two levels of nodes in the remote. */
class FoldedHistoryTest extends RemoteScenario {
    private static final int RECORDS = 3600;

    @BeforeEach
    void pushInParts() throws IOException {
        for (int i = 0; i < 4; i++) {
            append(RECORDS / 4);
            push();
        }
    }

    @Test
    void eachWayIntoItsRecordsGivesWhatTheFolderGives() throws IOException {
        PartitionSnapshot own = partition().snapshot();
        assertThat(own.segments()).hasSizeGreaterThan(73);
        try (RemoteArchive opened = open()) {
            ArchivedPartition remote = partitionOf(opened.archive());
            assertThat(remote.snapshot().summary()).isEqualTo(own.summary());
            assertThat(remote.endOffset()).isEqualTo(RECORDS);
            for (long at : LongStream.concat(
                            LongStream.of(RECORDS - 1),
                            IntStream.of(0, 1, 8, 63, 64, 71, 72)
                                    .mapToObj(own.segments()::get)
                                    .flatMapToLong(segment -> LongStream.of(
                                            segment.offsets().from(),
                                            segment.offsets().from() + 7)))
                    .toArray()) {
                assertThat(remote.snapshot().countBefore(at)).isEqualTo(at);
                for (RecordCursor cursor : List.of(
                        remote.snapshot().read(OffsetRange.startingAt(at)),
                        remote.snapshot().readFromOrdinal(at),
                        remote.snapshot().readFromTime(at))) {
                    try (cursor) {
                        assertThat(cursor.next()).isTrue();
                        assertThat(cursor.record()).isEqualTo(record(at));
                    }
                }
                long changeset = at * own.changesetCount() / RECORDS;
                assertThat(remote.snapshot().changeset(changeset))
                        .usingRecursiveComparison()
                        .ignoringFields("log")
                        .isEqualTo(own.changeset(changeset));
            }
        }
        assertThat(latest()).isEqualTo(range(0, RECORDS));
    }

    @Test
    void countsAndTheLastRecordsTakeNoNodeAndLookingAtHistoryWritesNone() throws IOException {
        calls.clear();
        try (RemoteArchive opened = open()) {
            PartitionSnapshot snapshot = partitionOf(opened.archive()).snapshot();
            assertThat(snapshot.recordCount()).isEqualTo(RECORDS);
            try (RecordCursor cursor = snapshot.readFromTime(RECORDS - 2)) {
                assertThat(cursor.next()).isTrue();
            }
        }
        append(1);
        assertThat(calls).noneMatch(call -> call.contains("trees/"));

        push();
        assertThat(calls).noneMatch(call -> call.startsWith("putIfAbsent trees/"));
    }

    @Test
    void aPurgeFromSummariesDropsWhatOneOfTheFolderDoes() throws IOException {
        long bytes = partition().snapshot().summary().storedBytes();
        for (Retention retention : List.of(
                before(5),
                before(100),
                new Retention(0, 700, Long.MAX_VALUE),
                new Retention(0, Long.MIN_VALUE, bytes / 2),
                before(3400),
                before(RECORDS))) {
            try (RemoteArchive opened = open()) {
                assertThat(opened.dropSegments(partitionOf(opened.archive()), retention))
                        .contains(MAINTENANCE.purge(partition(), retention));
                remote().commit(opened, RemoteChange.PURGE, sent -> {});
            }
            remote().prune(Duration.ZERO, Mode.EXECUTE);
            assertThat(latest()).isEqualTo(offsetsIn(archive));
            assertThat(push().warnings()).isEmpty();
        }
    }

    @Test
    void aLostNodeIsSentAgainIfTheFolderHasItsSegmentsAndStopsAPruneUntilThen() throws IOException {
        for (Path pack : files("trees")) {
            Files.delete(pack);
        }
        List<Path> before = files("");

        assertThat(remote().inventory(OptionalLong.empty()).problems()).isNotEmpty();
        assertThat(remote().prune(Duration.ZERO, Mode.EXECUTE).refusals())
                .singleElement()
                .asString()
                .contains("trees/", "Nothing is deleted");
        assertThat(files("")).isEqualTo(before);

        assertThat(push().warnings()).singleElement().asString().contains("has lost", "trees/");
        assertThat(remote().prune(Duration.ZERO, Mode.EXECUTE).refusals()).isEmpty();
        assertThat(latest()).isEqualTo(range(0, RECORDS));
    }
}
