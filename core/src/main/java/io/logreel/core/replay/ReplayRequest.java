package io.logreel.core.replay;

import io.logreel.storage.Archive;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.Optional;

/**
 * What a user asks to have replayed, with the command's options or the source's keys.
 *
 * @param checkpoint the one to stop at
 * @param retained whether only what the cluster still held is meant
 * @param retainedAt the id of the checkpoint that says what it held, in place of the newest
 */
public record ReplayRequest(
        Selection selection,
        Bounds bounds,
        TargetName target,
        Delivery delivery,
        Optional<CheckpointChoice> checkpoint,
        boolean retained,
        Optional<Long> retainedAt) {
    public ReplayRequest {
        retained = retained || retainedAt.isPresent();
        if (checkpoint.isPresent() && retainedAt.isPresent()) {
            throw new SelectionException(
                    "The checkpoint to stop at also says what was retained, so name only that one.");
        }
        if (retained
                && (!bounds.offsets().equals(OffsetRange.ALL)
                        || bounds.fromTime() != Bounds.ALL.fromTime()
                        || selection.generations() == Generations.Named.ALL)) {
            throw new SelectionException(
                    "What the cluster retained is one generation of each topic, from its log start. So neither offsets, a start time nor all generations can be given with that.");
        }
    }

    public ReplayPlan plan(Archive archive) throws IOException {
        if (retained) {
            return ReplayPlan.of(new RetainedChoice(archive, this), this);
        }
        return checkpoint.isPresent()
                ? ReplayPlan.at(checkpoint.get(), archive, selection, bounds, target, delivery)
                : ReplayPlan.of(archive, selection, bounds, target, delivery);
    }

    /** Timestamps do not tell what a cluster held at some time, and only a checkpoint's ends do. */
    boolean stopsAtCheckpoint() {
        return checkpoint.isPresent() || (retained && bounds.toTime() != Bounds.ALL.toTime());
    }
}
