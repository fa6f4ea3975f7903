package io.logreel.wire.checkpoint;

import static java.util.Objects.requireNonNull;

import io.logreel.core.checkpoint.CutMethod;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;

/** The steps of one cut. No application is paused: their order is what makes the cut exact. */
final class CutAttempt implements CutMethod.Started {
    private final Logs logs;
    private final List<TopicPartition> data;
    private final List<TopicPartition> offsets;
    private final Map<TopicPartition, Long> starts;

    /** Every committed record below these is in, so nothing older is read. */
    private final Map<TopicPartition, Long> stable;

    /** @param offsets the partitions of {@code __consumer_offsets} */
    CutAttempt(Logs logs, List<TopicPartition> data, List<TopicPartition> offsets) throws IOException {
        this.logs = logs;
        this.data = data;
        this.offsets = offsets;
        this.starts = logs.startOffsets(data);
        this.stable = logs.lastStableOffsets(
                Stream.concat(data.stream(), offsets.stream()).distinct().toList());
    }

    @Override
    public CutMethod.Cut finish() throws IOException {
        Map<TopicPartition, Long> watermarks = highWatermarks();
        Map<TopicPartition, Tail> tails = new HashMap<>();
        stable.forEach((partition, offset) -> tails.put(partition, new Tail(offset)));
        TailTransactions transactions = new TailTransactions(tails);
        if (!watermarks.equals(stable)) {
            awaitStable(watermarks);
            watermarks = highWatermarks();
            transactions = read(tails);
        }
        CutFinder finder = new CutFinder(tails, watermarks, transactions);
        if (finder.leavesOutALastEpoch()) {
            throw new CutMethod.NoCutException("A producer got a new id while it was taken. Try again.", true);
        }
        return new CutMethod.Cut(
                data.stream()
                        .collect(Collectors.toMap(
                                partition -> partition,
                                partition -> finder.cutOf(partition, requireNonNull(starts.get(partition))))),
                finder.commits());
    }

    /** The offsets' first: an application without transactions commits an offset only after it has written the output. */
    private Map<TopicPartition, Long> highWatermarks() throws IOException {
        Map<TopicPartition, Long> first = logs.highWatermarks(offsets);
        Map<TopicPartition, Long> all = new HashMap<>(logs.highWatermarks(data));
        all.putAll(first);
        return all;
    }

    /** Or a transaction could have one marker before the tails and the others after the watermarks, and pass for a later one. */
    private void awaitStable(Map<TopicPartition, Long> ends) throws IOException {
        Map<TopicPartition, Long> open = new HashMap<>(ends);
        open.entrySet().removeAll(stable.entrySet());
        while (true) {
            logs.lastStableOffsets(List.copyOf(open.keySet()))
                    .forEach((partition, offset) ->
                            open.computeIfPresent(partition, (any, end) -> offset >= end ? null : end));
            if (open.isEmpty()) {
                return;
            }
            if (!logs.pause()) {
                throw stillOpen("A transaction in " + open.keySet().iterator().next());
            }
        }
    }

    private TailTransactions read(Map<TopicPartition, Tail> tails) throws IOException {
        while (true) {
            logs.read(tails);
            TailTransactions transactions = new TailTransactions(tails);
            if (!transactions.isAmbiguous()) {
                return transactions;
            }
            if (!logs.pause()) {
                throw stillOpen("A transaction");
            }
        }
    }

    private static CutMethod.NoCutException stillOpen(String transaction) {
        return new CutMethod.NoCutException(
                transaction
                        + " did not end in time. If it is only long, raise --max-wait. If it hangs, see 'kafka-transactions.sh find-hanging'.",
                false);
    }
}
