package io.logreel.core.recovery;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.Selection;
import io.logreel.core.replay.TargetName;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.MemoryArchive;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** From an archive's checkpoints to each group's place among the replayed records. */
class GroupPositionTest {
    private final MemoryArchive memory = new MemoryArchive();
    private Archive archive;

    /** Records at the even offsets from 10 to 28, each dated by its offset. */
    @BeforeEach
    void writeRecords() throws IOException {
        archive = memory.open();
        ArchivedTopic topic = archive.ensureTopic(new TopicMetadata("orders", "id", "cluster", 1, null));
        try (ArchiveWriter writer = memory.writer(WriterOptions.DEFAULTS)) {
            PartitionWriter partition = writer.open(topic.partition(0));
            for (long offset = 10; offset < 30; offset += 2) {
                partition.append(ArchivedRecord.of(offset, offset, null, new byte[1]));
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"0, 0", "10, 0", "11, 1", "12, 1", "28, 9", "29, 10"})
    void anOffsetBecomesTheNumberOfRecordsBelowIt(long offset, long ordinal) throws IOException {
        addCheckpoint(1000, 29, offset);

        assertThat(ordinals(Bounds.ALL, Long.MAX_VALUE)).containsExactly(ordinal);
    }

    @Test
    void recordsOutsideTheRangeDoNotCount() throws IOException {
        addCheckpoint(1000, 29, 21);

        assertThat(ordinals(new Bounds(OffsetRange.startingAt(14), Long.MIN_VALUE, Long.MAX_VALUE), Long.MAX_VALUE))
                .containsExactly(4L);
        assertThat(ordinals(new Bounds(OffsetRange.ALL, 18, Long.MAX_VALUE), Long.MAX_VALUE))
                .containsExactly(2L);
    }

    @Test
    void theNewestCompleteCheckpointAtOrBeforeTheTimeCounts() throws IOException {
        addCheckpoint(1000, 20, 12);
        addCheckpoint(2000, 29, 16);
        addCheckpoint(3000, 40, 28);

        assertThat(ordinals(Bounds.ALL, Long.MAX_VALUE)).containsExactly(3L);
        assertThat(ordinals(Bounds.ALL, 1999)).containsExactly(1L);
        assertThat(ordinals(Bounds.ALL, 999)).isEmpty();
    }

    private void addCheckpoint(long time, long end, long committed) throws IOException {
        GroupSnapshot groups =
                new GroupSnapshot(time, Map.of("billing", Map.of(0, new GroupSnapshot.Commit(committed, ""))));
        archive.checkpoints()
                .add(new Checkpoint(
                        time,
                        List.of(new Checkpoint.Topic("orders", 1, "id", List.of(new OffsetRange(10, end)), groups))));
    }

    private List<Long> ordinals(Bounds bounds, long time) throws IOException {
        ReplayPlan plan = ReplayPlan.of(
                archive,
                new Selection(List.of("orders"), Selection.EVERY_TOPIC, Generations.Named.ALL, List.of()),
                bounds,
                new TargetName("{topic}"),
                Delivery.EXACT);
        ArchivedGroups groups = new ArchivedGroups(
                archive, plan, new ArchivedGroups.Request(group -> true, time, ArchivedGroups.Source.CHECKPOINT));
        return GroupPosition.of(plan.targets().get(0), groups).stream()
                .map(GroupPosition::ordinal)
                .toList();
    }
}
