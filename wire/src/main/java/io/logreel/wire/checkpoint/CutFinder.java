package io.logreel.wire.checkpoint;

import static java.util.Objects.requireNonNull;

import io.logreel.core.checkpoint.CutMethod;
import io.logreel.storage.model.OffsetRange;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.common.TopicPartition;

/**
 * Works out which records are in a cut. A transaction is in if it has a commit marker below the high watermark in any
 * partition. So is everything that an included one may depend on:
 *
 * <ul>
 *   <li>its producer's earlier transactions;
 *   <li>every committed record below an offset that it commits;
 *   <li>every transaction that committed in a partition before it wrote there. After a rebalance, another producer carries on
 *       from that one's offsets and state.
 * </ul>
 */
final class CutFinder {
    /** One partition, with how far the rules have gone through it. */
    private static final class Progress {
        private final Tail tail;
        private final long watermark;

        /** Records outside transactions are in below this. */
        private long plainEnd;

        private int runsRead;
        private int markersPassed;

        Progress(Tail tail, long watermark) {
            this.tail = tail;
            this.watermark = watermark;
            this.plainEnd = watermark;
        }
    }

    private final TailTransactions transactions;
    private final Map<TopicPartition, Progress> partitions = new HashMap<>();
    private final Set<Tail.TransactionId> included = new HashSet<>();
    private final Deque<Tail.TransactionId> unexamined = new ArrayDeque<>();

    /** @param tails read to where the partitions ended after the last of the watermarks was read */
    CutFinder(Map<TopicPartition, Tail> tails, Map<TopicPartition, Long> watermarks, TailTransactions transactions) {
        this.transactions = transactions;
        tails.forEach((partition, tail) ->
                partitions.put(partition, new Progress(tail, requireNonNull(watermarks.get(partition)))));
        tails.forEach((partition, tail) -> {
            long watermark = requireNonNull(watermarks.get(partition));
            includeCommittedBefore(partition, watermark);
            tail.runs().stream()
                    .filter(run -> run.transaction() == null && run.offsets().from() < watermark)
                    .forEach(this::includeInput);
        });
        while (!unexamined.isEmpty()) {
            Tail.TransactionId id = unexamined.remove();
            transactions.previous(id).ifPresent(this::include);
            for (TailTransactions.Part part : transactions.partsOf(id)) {
                includeCommittedBefore(part.partition(), part.run().offsets().from());
                includeInput(part.run());
            }
        }
    }

    /** When a producer's epochs run out it gets a new id, and nothing in the logs ties that to the old one. */
    boolean leavesOutALastEpoch() {
        return partitions.values().stream()
                .flatMap(partition -> partition.tail.markers().stream())
                .anyMatch(marker -> marker.epoch() == Short.MAX_VALUE
                        && !(marker.commit() ? included.contains(idOf(marker)) : hasOnlyIncluded(marker)));
    }

    CutMethod.PartitionCut cutOf(TopicPartition name, long start) {
        Progress partition = requireNonNull(partitions.get(name));
        List<OffsetRange> leftOut = new ArrayList<>();
        long end = partition.tail.start();
        long outFrom = -1;
        for (Tail.Run run : partition.tail.runs()) {
            long inTo = includedEnd(partition, run);
            if (inTo > run.offsets().from()) {
                if (outFrom >= 0) {
                    leftOut.add(new OffsetRange(outFrom, run.offsets().from()));
                }
                outFrom = -1;
                end = inTo;
            }
            outFrom = outFrom < 0 && inTo < run.offsets().to() ? inTo : outFrom;
        }
        return new CutMethod.PartitionCut(start, partition.tail.start(), end, leftOut, partition.watermark);
    }

    /** In the order of each partition's log, in which a later commit replaces an earlier one. */
    List<CutMethod.OffsetCommit> commits() {
        return partitions.values().stream()
                .flatMap(partition -> partition.tail.runs().stream()
                        .filter(run ->
                                includedEnd(partition, run) > run.offsets().from()))
                .flatMap(run -> run.commits().stream())
                .toList();
    }

    private long includedEnd(Progress partition, Tail.Run run) {
        long limit = run.transaction() == null
                ? partition.plainEnd
                : included.contains(run.transaction()) ? Long.MAX_VALUE : 0;
        return Math.max(run.offsets().from(), Math.min(limit, run.offsets().to()));
    }

    private boolean hasOnlyIncluded(Tail.Marker abort) {
        return transactions.previous(idOf(abort)).map(included::contains).orElse(true);
    }

    private void includeCommittedBefore(TopicPartition name, long offset) {
        Progress partition = requireNonNull(partitions.get(name));
        List<Tail.Marker> markers = partition.tail.markers();
        for (;
                partition.markersPassed < markers.size()
                        && markers.get(partition.markersPassed).offset() < offset;
                partition.markersPassed++) {
            if (markers.get(partition.markersPassed).commit()) {
                include(idOf(markers.get(partition.markersPassed)));
            }
        }
    }

    private void includeInput(Tail.Run run) {
        for (CutMethod.OffsetCommit commit : run.commits()) {
            Progress input = partitions.get(commit.partition());
            if (input != null && commit.commit().isPresent()) {
                includeRecordsBefore(input, commit.commit().get().offset());
            }
        }
    }

    private void includeRecordsBefore(Progress partition, long offset) {
        partition.plainEnd = Math.max(partition.plainEnd, offset);
        List<Tail.Run> runs = partition.tail.runs();
        for (;
                partition.runsRead < runs.size()
                        && runs.get(partition.runsRead).offsets().from() < offset;
                partition.runsRead++) {
            Optional.ofNullable(runs.get(partition.runsRead).transaction())
                    .filter(transactions::isCommitted)
                    .ifPresent(this::include);
        }
    }

    private void include(Tail.TransactionId id) {
        if (included.add(id)) {
            unexamined.add(id);
        }
    }

    private static Tail.TransactionId idOf(Tail.Marker marker) {
        return new Tail.TransactionId(marker.producerId(), marker.epoch() - 1);
    }
}
