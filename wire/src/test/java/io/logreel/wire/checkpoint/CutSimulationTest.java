package io.logreel.wire.checkpoint;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.core.checkpoint.CutMethod;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

/** {@code -Dlogreel.seed} replays one seed, and {@code -Dlogreel.seeds} runs more of them. */
class CutSimulationTest {
    private int cuts;
    private int withRangesLeftOut;
    private int refusedForOldProtocol;
    private int refusedForNewProducerId;

    @Test
    void everyCutIsAtomicAndCausallyClosed() {
        Long only = Long.getLong("logreel.seed");
        (only == null ? LongStream.range(0, Long.getLong("logreel.seeds", 10_000)) : LongStream.of(only))
                .forEach(seed -> {
                    try {
                        run(seed);
                    } catch (IOException | RuntimeException | AssertionError e) {
                        throw new AssertionError("-Dlogreel.seed=" + seed + ": " + e.getMessage(), e);
                    }
                });
        if (only == null) {
            assertThat(List.of(cuts, withRangesLeftOut, refusedForOldProtocol, refusedForNewProducerId))
                    .allMatch(count -> count > 100);
        }
    }

    private void run(long seed) throws IOException {
        Random random = new Random(new SplittableRandom(seed).nextLong());
        boolean withOldProtocol = seed % 5 == 0;
        TransactionModel model = new TransactionModel(random, withOldProtocol);
        SlowLogs logs = new SlowLogs(model, random, 1 + random.nextInt(60));
        IntStream.range(0, random.nextInt(200)).forEach(step -> model.step());
        List<TransactionModel.Transaction> before = model.transactions.stream()
                .filter(each -> Boolean.TRUE.equals(each.committed) && each.unmarked.isEmpty())
                .toList();
        CutMethod.Cut cut;
        Map<TopicPartition, Long> groups;
        try {
            CutAttempt attempt = new CutAttempt(logs, model.data, model.offsets);
            groups = logs.slowly(model.data, partition -> model.groupOffsets.getOrDefault(partition, 0L));
            cut = attempt.finish();
        } catch (CutMethod.NoCutException e) {
            boolean old = e.getMessage().contains("older transaction protocol");
            assertThat(e).hasMessageContaining(old && withOldProtocol ? "4.0" : "new id");
            refusedForOldProtocol += old ? 1 : 0;
            refusedForNewProducerId += old ? 0 : 1;
            return;
        }
        model.finish();
        cut.commits()
                .forEach(commit -> groups.put(
                        commit.partition(), commit.commit().orElseThrow().offset()));
        Set<TransactionModel.Transaction> included = checkAtomic(model, cut);
        assertThat(included.containsAll(before))
                .as("has all that had committed before")
                .isTrue();
        model.data.forEach(input -> checkProcessedOnce(model, cut, included, input, groups.get(input)));
        cuts++;
        withRangesLeftOut += cut.partitions().values().stream()
                        .anyMatch(partition -> !partition.leftOut().isEmpty())
                ? 1
                : 0;
    }

    /** Returns the transactions that are in. */
    private static Set<TransactionModel.Transaction> checkAtomic(TransactionModel model, CutMethod.Cut cut) {
        Map<TransactionModel.Transaction, Boolean> isIn = new HashMap<>();
        for (TopicPartition partition : model.data) {
            List<TransactionModel.Entry> log = model.logs.get(partition);
            for (int offset = 0; offset < log.size(); offset++) {
                if (log.get(offset).isCommittedRecord() && log.get(offset).transaction() != null) {
                    boolean in = holds(cut, partition, offset);
                    assertThat(isIn.computeIfAbsent(log.get(offset).transaction(), any -> in))
                            .as("one transaction's record at %s@%d", partition, offset)
                            .isEqualTo(in);
                }
            }
        }
        isIn.values().removeIf(in -> !in);
        return isIn.keySet();
    }

    /** Below the group's offset every record is in, with the one transaction that processed it. Above it, none was processed. */
    private static void checkProcessedOnce(
            TransactionModel model,
            CutMethod.Cut cut,
            Set<TransactionModel.Transaction> included,
            TopicPartition input,
            long groupOffset) {
        List<TransactionModel.Entry> log = model.logs.get(input);
        for (int offset = 0; offset < log.size(); offset++) {
            long at = offset;
            long processed = included.stream()
                    .filter(each -> each.consumed.containsKey(input)
                            && each.consumed.get(input).contains(at))
                    .count();
            if (log.get(offset).isCommittedRecord()
                    && (processed != (offset < groupOffset ? 1 : 0) || (processed > 0 && !holds(cut, input, offset)))) {
                throw new AssertionError("%s@%d is processed %d times, with the group at %d and %s"
                        .formatted(
                                input,
                                offset,
                                processed,
                                groupOffset,
                                cut.partitions().get(input)));
            }
        }
    }

    private static boolean holds(CutMethod.Cut cut, TopicPartition partition, long offset) {
        CutMethod.PartitionCut own = cut.partitions().get(partition);
        return offset < own.end() && own.leftOut().stream().noneMatch(range -> range.contains(offset));
    }

    /** Asks for one partition after another, in any order, while the applications run on. */
    private record SlowLogs(TransactionModel model, Random random, int slowness) implements Logs {
        @Override
        public Map<TopicPartition, Long> startOffsets(Collection<TopicPartition> partitions) {
            return slowly(partitions, partition -> 0L);
        }

        @Override
        public Map<TopicPartition, Long> lastStableOffsets(Collection<TopicPartition> partitions) {
            return slowly(partitions, model::lastStableOffset);
        }

        @Override
        public Map<TopicPartition, Long> highWatermarks(Collection<TopicPartition> partitions) {
            return slowly(
                    partitions, partition -> (long) model.logs.get(partition).size());
        }

        @Override
        public void read(Map<TopicPartition, Tail> tails) {
            slowly(tails.keySet(), partition -> {
                Tail tail = tails.get(partition);
                for (List<TransactionModel.Entry> log = model.logs.get(partition); tail.end() < log.size(); ) {
                    TransactionModel.Entry entry = log.get((int) tail.end());
                    if (entry.marker() != null) {
                        tail.add(entry.marker());
                    } else {
                        tail.add(new Tail.Run(
                                new OffsetRange(tail.end(), tail.end() + 1),
                                entry.transaction() == null
                                        ? null
                                        : new Tail.TransactionId(
                                                entry.transaction().producerId, entry.transaction().epoch),
                                Stream.ofNullable(entry.commit()).toList()));
                    }
                }
                return tail.end();
            });
        }

        @Override
        public boolean pause() {
            model.step();
            return true;
        }

        Map<TopicPartition, Long> slowly(Collection<TopicPartition> partitions, Function<TopicPartition, Long> answer) {
            List<TopicPartition> order = new ArrayList<>(partitions);
            order.sort(Comparator.comparing(TopicPartition::toString));
            Collections.shuffle(order, random);
            Map<TopicPartition, Long> answers = new HashMap<>();
            for (TopicPartition partition : order) {
                IntStream.range(0, random.nextInt(3) == 0 ? random.nextInt(slowness) : 0)
                        .forEach(step -> model.step());
                answers.put(partition, answer.apply(partition));
            }
            return answers;
        }
    }
}
