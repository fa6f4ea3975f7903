package io.logreel.wire.checkpoint;

import io.logreel.core.checkpoint.CutMethod;
import io.logreel.storage.model.OffsetRange;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The end of one partition's log, from a last stable offset on, without the records' contents. */
final class Tail {
    /** Under transaction version 2, each transaction of a producer has an epoch of its own. */
    record TransactionId(long producerId, int epoch) {}

    /**
     * Records of one transaction, or of none.
     *
     * @param commits the offset commits among them, in {@code __consumer_offsets}
     */
    record Run(OffsetRange offsets, @Nullable TransactionId transaction, List<CutMethod.OffsetCommit> commits) {}

    /** @param epoch one more than that of the records, under transaction version 2 */
    record Marker(long offset, long producerId, int epoch, boolean commit) {}

    private final long start;
    private final List<Run> runs = new ArrayList<>();
    private final List<Marker> markers = new ArrayList<>();
    private long end;

    Tail(long start) {
        this.start = start;
        this.end = start;
    }

    long start() {
        return start;
    }

    /** How far it has been read. */
    long end() {
        return end;
    }

    List<Run> runs() {
        return runs;
    }

    List<Marker> markers() {
        return markers;
    }

    /** A run that goes on where the last one ended is joined to it, so that memory does not grow with the batches. */
    void add(Run run) {
        Run last = runs.isEmpty() ? null : runs.get(runs.size() - 1);
        if (last != null
                && last.offsets().to() == run.offsets().from()
                && Objects.equals(last.transaction(), run.transaction())
                && last.commits().isEmpty()
                && run.commits().isEmpty()) {
            runs.set(
                    runs.size() - 1,
                    new Run(new OffsetRange(last.offsets().from(), run.offsets().to()), run.transaction(), List.of()));
        } else {
            runs.add(run);
        }
        skipTo(run.offsets().to());
    }

    void add(Marker marker) {
        markers.add(marker);
        skipTo(marker.offset() + 1);
    }

    void skipTo(long offset) {
        end = Math.max(end, offset);
    }
}
