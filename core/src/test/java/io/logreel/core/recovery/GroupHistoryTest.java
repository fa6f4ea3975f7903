package io.logreel.core.recovery;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.Selection;
import io.logreel.core.replay.TargetName;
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
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What earlier generations and earlier checkpoints say about groups. */
class GroupHistoryTest {
    private final MemoryArchive memory = new MemoryArchive();

    /** Each generation is its records, a letter each, and after a colon the group's offset, if it has one. */
    @ParameterizedTest
    @CsvSource({
        "abcde:3 vwxyz:1, 2 from 3 of 1",
        "abcde:5 vwxyz:1, ''",
        "abcde:3 vwxyz, ''",
        "abcde vwxyz:1, ''",
        "abcde:3 vwxyz:0, 2 from 3 of 1",
        "abcde:1 abcdexy:6, ''",
        "abcde:1 abcxy:4, 2 from 3 of 1",
        "abcde:1 abcxy:2, ''",
        "abcde:2 cdexy:4, ''",
        "abcde:1 cdexy:4, 1 from 1 of 1",
        "abcde:0 acexy:4, 2 from 1 of 1",
        "abc:3 klm xyz:1, 3 from 0 of 2",
        "abc:2 klm:1 xyz:1, 3 from 2 of 1"
    })
    void aGroupSkipsWhatItReadInNoGeneration(String generations, String expected) throws IOException {
        int generation = 0;
        for (String each : generations.split(" ", -1)) {
            String[] parts = each.split(":", -1);
            write(++generation, 1, parts[0]);
            addCheckpoint(
                    generation,
                    generation,
                    List.of(new OffsetRange(0, parts[0].length())),
                    parts.length == 1 ? Map.of() : Map.of("billing", at(0, Long.parseLong(parts[1]))));
        }

        assertThat(skipped()).isEqualTo(expected);
    }

    @Test
    void aGroupHadReadNothingOfAPartitionInWhichItHadNoOffset() throws IOException {
        List<OffsetRange> ends = List.of(new OffsetRange(0, 3), new OffsetRange(0, 0));
        write(1, 2, "abc");
        addCheckpoint(1, 1, ends, Map.of("billing", at(1, 0)));
        write(2, 2, "xyz");
        addCheckpoint(2, 2, ends, Map.of("billing", at(0, 1)));

        assertThat(skipped()).isEqualTo("3 from 0 of 1");
    }

    @Test
    void aRealGroupIsNamedBeforeThousandsOfThrowAwayOnesAndALargeArchiveIsNotReadWhole() throws IOException {
        write(1, 1, "abc");
        int count = 100;
        List<OffsetRange> ends = List.of(new OffsetRange(0, 3));
        Checkpoint.Topic wide = new Checkpoint.Topic(
                "wide", 1, "w", Collections.nCopies(10_000, new OffsetRange(0, 0)), new GroupSnapshot(0, Map.of()));
        for (int time = 1; time <= count; time++) {
            Map<String, Map<Integer, GroupSnapshot.Commit>> groups = new HashMap<>(Map.of("alive", at(0, 1)));
            for (int number = 0; number < 100; number++) {
                groups.put("console-" + time + "-" + number, at(0, 3));
            }
            if (time <= 30) {
                groups.put("billing", at(0, time / 10));
            }
            Checkpoint.Topic orders = new Checkpoint.Topic("orders", 1, "id1", ends, new GroupSnapshot(time, groups));
            memory.open()
                    .checkpoints()
                    .add(new Checkpoint(time, time < count ? List.of(orders, wide) : List.of(orders)));
        }

        List<DeletedGroups.Found> found = groups(Set.of()).deleted();

        assertThat(found.get(0).group().name()).isEqualTo("billing");
        assertThat(found).noneMatch(each -> each.group().name().equals("alive"));
        assertThat(found.stream()
                        .map(DeletedGroups.Found::checkpoint)
                        .distinct()
                        .count())
                .as("checkpoints read")
                .isBetween(30L, 45L);
        assertThat(DeletedGroups.describe(found).orElseThrow())
                .contains("'billing'", "and at least 3,")
                .hasSizeLessThan(700);
        assertThat(groups(Set.of("billing", "console-41-7", "alive", "unknown")).revived())
                .extracting(each -> each.group().name() + " " + each.checkpoint())
                .containsExactly("billing 30", "console-41-7 41");
    }

    private String skipped() throws IOException {
        return SkippedInput.of(plan(), groups(Set.of())).stream()
                .map(each -> each.records() + " from " + each.offset() + " of "
                        + each.first().topic().generation())
                .collect(Collectors.joining("; "));
    }

    private void write(int generation, int partitions, String letters) throws IOException {
        ArchivedTopic topic =
                memory.open().ensureTopic(new TopicMetadata("orders", "id" + generation, "cluster", partitions, null));
        try (ArchiveWriter writer = memory.writer(WriterOptions.DEFAULTS)) {
            PartitionWriter partition = writer.open(topic.partition(0));
            for (int offset = 0; offset < letters.length(); offset++) {
                char letter = letters.charAt(offset);
                partition.append(ArchivedRecord.of(offset, letter, null, new byte[] {(byte) letter}));
            }
        }
    }

    private void addCheckpoint(
            long time, int generation, List<OffsetRange> ends, Map<String, Map<Integer, GroupSnapshot.Commit>> groups)
            throws IOException {
        memory.open()
                .checkpoints()
                .add(new Checkpoint(
                        time,
                        List.of(new Checkpoint.Topic(
                                "orders", generation, "id" + generation, ends, new GroupSnapshot(time, groups)))));
    }

    private static Map<Integer, GroupSnapshot.Commit> at(int partition, long offset) {
        return Map.of(partition, new GroupSnapshot.Commit(offset, ""));
    }

    private ArchivedGroups groups(Set<String> named) throws IOException {
        return new ArchivedGroups(
                memory.open(),
                plan(),
                new ArchivedGroups.Request(group -> true, Long.MAX_VALUE, ArchivedGroups.Source.CHECKPOINT, named));
    }

    private ReplayPlan plan() throws IOException {
        return ReplayPlan.of(
                memory.open(),
                new Selection(List.of("orders"), Selection.EVERY_TOPIC, Generations.Named.ALL, List.of()),
                Bounds.ALL,
                new TargetName("{topic}"),
                Delivery.EXACT);
    }
}
