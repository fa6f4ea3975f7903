package io.logreel.core.recovery;

import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.replay.TargetPlan;
import java.util.Map;
import java.util.Optional;

/**
 * A topic whose records are all in, and what it must therefore have.
 *
 * @param settings empty if it keeps the configs that it has
 * @param partitions by number, those that have been given records
 * @param plannedAt the time by which the plan has judged retention
 */
public record RestoredTopic(
        TargetPlan target,
        LiveTopic live,
        Optional<FinalSettings> settings,
        Map<Integer, Span> partitions,
        Writer writer,
        Allowed allowed,
        long plannedAt) {
    /** Who has written its records. */
    public enum Writer {
        THIS_RUN,
        EARLIER_RUN,
        /** As in the topic that was archived, whose configs are not the restore's business. */
        OTHER
    }

    /** Which of the configs that alter records it is meant to have, at least once they are in. */
    public record Allowed(boolean compaction, boolean appendTime) {
        public static final Allowed BOTH = new Allowed(true, true);
    }

    /**
     * Where a partition has the records.
     *
     * @param alone whether it has no others, so that it must end exactly there
     */
    public record Span(long firstOffset, long end, long records, boolean alone) {
        public static Span alone(long records) {
            return new Span(0, records, records, true);
        }

        public static Span amongOthers(long firstOffset, long end, long records) {
            return new Span(records == 0 ? Long.MAX_VALUE : firstOffset, end, records, false);
        }
    }

    public String name() {
        return target.name();
    }

    /** From then on, its timestamp type and policy are its own. */
    RestoredTopic withItsSettings() {
        return new RestoredTopic(
                target,
                live,
                settings,
                partitions,
                writer == Writer.OTHER ? writer : Writer.EARLIER_RUN,
                Allowed.BOTH,
                plannedAt);
    }
}
