package io.logreel.cli.commands.inspect;

import io.logreel.cli.status.Histogram;
import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Terminal;
import io.logreel.cli.terminal.TextTable;
import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.TimeSpan;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** A bar for each stretch of time. The time index is too coarse for a small archive, so there the records are counted. */
final class Timeline implements Listing {

    private static final int BAR_WIDTH = 40;
    private static final long EXACT_UP_TO_BYTES = 128 << 20;
    private static final int EXACT_UP_TO_SEGMENTS = 500;

    private final Terminal terminal;
    private final Bounds bounds;
    private final List<ArchivedPartition> partitions = new ArrayList<>();
    private RecordSummary all = RecordSummary.EMPTY;
    private int segments;

    Timeline(Terminal terminal, Bounds bounds) {
        this.terminal = terminal;
        this.bounds = bounds;
    }

    @Override
    public void add(ArchivedPartition partition, PartitionSnapshot snapshot, List<Gap> gaps) {
        partitions.add(partition);
        for (SegmentInfo segment : snapshot.segments()) {
            if (bounds.mayInclude(segment.records())) {
                all = all.plus(segment.records());
                segments++;
            }
        }
    }

    @Override
    public void finish() throws IOException {
        long from = Math.max(all.minTimestamp(), bounds.fromTime());
        long to = Math.min(all.maxTimestamp(), bounds.toTime() - 1);
        if (from < 0 || to < from) {
            terminal.say("There are no records with a timestamp to draw.");
            return;
        }
        boolean exact = all.bytes() <= EXACT_UP_TO_BYTES && segments <= EXACT_UP_TO_SEGMENTS;
        Histogram bars;
        try {
            bars = draw(from, to, exact ? this::count : this::estimate);
        } catch (DamageException e) {
            // A damaged log need not keep the indexes from answering.
            exact = false;
            bars = draw(from, to, this::estimate);
        }
        TextTable table = new TextTable(terminal, "FROM", ">RECORDS", "");
        for (int i = 0; i < bars.size(); i++) {
            table.add(Instant.ofEpochMilli(bars.startOf(i)), HumanFormat.number(bars.records(i)), "#".repeat((int)
                            Math.ceil((double) bars.records(i) / bars.highest() * BAR_WIDTH)));
        }
        table.flush();
        terminal.say("Each bar is " + bars.stepName() + (exact ? "." : ", estimated from the indexes.")
                + " Look closer with --from-time and --to-time.");
        if (bars.outliers() > 0) {
            terminal.say("Not drawn: %s dated far from the others. All are from %s to %s."
                    .formatted(
                            HumanFormat.count(bars.outliers(), "record"),
                            HumanFormat.time(from),
                            HumanFormat.time(to)));
        }
    }

    private Histogram draw(long from, long to, Histogram.Source source) throws IOException {
        return bounds.fromTime() != Bounds.ALL.fromTime() && bounds.toTime() != Bounds.ALL.toTime()
                ? Histogram.of(from, to, source)
                : Histogram.withoutOutliers(from, to, source);
    }

    private void count(Consumer<TimeSpan> spans) throws IOException {
        for (ArchivedPartition partition : partitions) {
            try (RecordCursor cursor = partition
                    .snapshot()
                    .read(PartitionPlan.of(partition, bounds).offsets())) {
                while (cursor.next()) {
                    spans.accept(new TimeSpan(cursor.timestamp(), cursor.timestamp(), 1));
                }
            }
        }
    }

    private void estimate(Consumer<TimeSpan> spans) throws IOException {
        for (ArchivedPartition partition : partitions) {
            PartitionSnapshot snapshot = partition.snapshot();
            for (SegmentInfo segment : snapshot.segments()) {
                if (bounds.mayInclude(segment.records())) {
                    Histogram.spansOf(snapshot, segment).forEach(spans);
                }
            }
        }
    }
}
