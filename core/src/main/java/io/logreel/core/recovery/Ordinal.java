package io.logreel.core.recovery;

import io.logreel.core.replay.PartitionPlan;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;

/**
 * An archived offset, in terms that hold wherever the records go.
 *
 * @param value how many of the records that are replayed into its partition lie before it
 * @param doubt why there may be more, as a sentence
 */
record Ordinal(long value, Optional<String> doubt) {
    /**
     * By offset.
     *
     * @param before how many records of earlier generations precede the plan's
     */
    static Map<Long, Ordinal> within(PartitionPlan plan, long before, Collection<Long> offsets) throws IOException {
        PartitionPlan repeats = plan.repeats();
        Map<Long, Long> amongRepeats = repeats == null ? Map.of() : countBelow(offsets, repeats);
        long repeated = repeats == null ? 0 : repeats.count();
        Map<Long, Ordinal> ordinals = new HashMap<>();
        countBelow(offsets, plan).forEach((offset, count) -> {
            long read = amongRepeats.getOrDefault(offset, 0L);
            // The repeated records are among the earlier ones, so at least as many of those come before its next.
            boolean early = read < repeated;
            Optional<String> doubt = early && repeated < before
                    ? Optional.of(
                            "It stood among records that " + plan.partition() + " shares with an earlier generation.")
                    : Optional.empty();
            ordinals.put(offset, new Ordinal(early ? read : before + count, doubt));
        });
        return ordinals;
    }

    /** In order, so that records which have to be read to be counted are read once. */
    private static Map<Long, Long> countBelow(Collection<Long> offsets, PartitionPlan plan) throws IOException {
        Map<Long, Long> counts = new HashMap<>();
        long count = 0;
        long from = 0;
        for (long offset : new TreeSet<>(offsets)) {
            count += plan.count(new OffsetRange(from, offset));
            counts.put(offset, count);
            from = offset;
        }
        return counts;
    }
}
