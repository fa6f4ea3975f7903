package io.logreel.core.backup;

import io.logreel.storage.model.OffsetRange;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/**
 * Finds the offsets that Kafka deleted before they were read. To a consumer they look just like compaction or transaction
 * markers, and only the partition's start offset tells them apart.
 */
final class GapDetector {
    /** A compacted topic can jump at every poll. A deletion is rarely among the smallest jumps. */
    private static final int KEPT = 32;

    private record Jump(OffsetRange skipped, long seenAtNanos) {
        long size() {
            return skipped.to() - skipped.from();
        }
    }

    private final PriorityQueue<Jump> smallestFirst = new PriorityQueue<>(Comparator.comparingLong(Jump::size));
    private final List<OffsetRange> gaps = new ArrayList<>();
    private final boolean isRepartitionTopic;
    private boolean hasHoles;

    GapDetector(String topic) {
        this.isRepartitionTopic = topic.endsWith("-repartition");
    }

    /** Offsets that the consumer has skipped from one poll to the next. Within a poll it never skips deleted ones. */
    void addJump(OffsetRange skipped, long seenAtNanos) {
        smallestFirst.add(new Jump(skipped, seenAtNanos));
        if (smallestFirst.size() > KEPT) {
            smallestFirst.remove();
        }
    }

    void addGap(OffsetRange deleted) {
        gaps.add(deleted);
    }

    /** The partition has been shown to have offsets without a record. */
    void noteHole() {
        hasHoles = true;
    }

    /** Explains the jumps from before the view. */
    void settle(ClusterView view, long startOffset) {
        List<Jump> settled = smallestFirst.stream()
                .filter(jump -> view.isNewerThan(jump.seenAtNanos()))
                .toList();
        smallestFirst.removeAll(settled);
        hasHoles |= settled.stream().anyMatch(jump -> jump.skipped().to() > startOffset);
        for (Jump jump : settled) {
            if (jump.skipped().from() < startOffset && !isTakenForMarker(jump, startOffset)) {
                gaps.add(jump.skipped().intersect(new OffsetRange(0, startOffset)));
            }
        }
    }

    /** Those that were found since the last call. */
    List<OffsetRange> takeGaps() {
        List<OffsetRange> found = List.copyOf(gaps);
        gaps.clear();
        return found;
    }

    /**
     * Once a jump is deleted there is no telling what it held. A consumer that has lost records lands on the start offset,
     * so a jump to there counts as a loss. But Kafka Streams ends nearly every purge just behind the newest marker, and
     * a loss there would take a record and its marker, which are two offsets.
     */
    private boolean isTakenForMarker(Jump jump, long startOffset) {
        return hasHoles && jump.size() == 1 && (jump.skipped().to() < startOffset || isRepartitionTopic);
    }
}
