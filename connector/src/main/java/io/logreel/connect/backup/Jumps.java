package io.logreel.connect.backup;

import io.logreel.storage.model.OffsetRange;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.Predicate;

/**
 * The forward jumps in a partition's offsets that have not been explained yet. To a consumer, offsets that Kafka has
 * deleted look just like compaction or transaction markers; only the partition's start offset tells them apart. Safe for
 * several threads.
 */
final class Jumps {
    /** A compacted topic can jump at every record. A deletion is rarely among the smallest. */
    private static final int KEPT = 32;

    private record Jump(OffsetRange skipped, long seenAtNanos) {
        long size() {
            return skipped.to() - skipped.from();
        }

        /** Once the start has moved past a jump there is no telling; a single offset is then taken for a marker. */
        boolean isLoss(long startOffset) {
            return skipped.from() < startOffset && (skipped.to() >= startOffset || size() > 1);
        }
    }

    private final PriorityQueue<Jump> smallestFirst = new PriorityQueue<>(Comparator.comparingLong(Jump::size));

    synchronized void add(OffsetRange skipped, long seenAtNanos) {
        smallestFirst.add(new Jump(skipped, seenAtNanos));
        if (smallestFirst.size() > KEPT) {
            smallestFirst.remove();
        }
    }

    /** Forgets the jumps from before the view, and returns the offsets among them that were deleted. */
    synchronized List<OffsetRange> settle(ClusterView view, long startOffset) {
        Predicate<Jump> settled = jump -> view.isNewerThan(jump.seenAtNanos());
        List<OffsetRange> lost = smallestFirst.stream()
                .filter(settled)
                .filter(jump -> jump.isLoss(startOffset))
                .map(jump -> jump.skipped().intersect(new OffsetRange(0, startOffset)))
                .toList();
        smallestFirst.removeIf(settled);
        return lost;
    }
}
