package io.logreel.cli.commands;

import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Terminal;
import io.logreel.cli.terminal.TextTable;
import io.logreel.core.Parse;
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
import java.util.Arrays;
import java.util.List;

/** A bar for each stretch of time. The time index is too coarse for a small archive, so there the records are counted. */
final class Timeline implements Listing {
    private static final int MAX_BARS = 40;
    private static final int BAR_WIDTH = 40;
    private static final long EXACT_UP_TO_BYTES = 128 << 20;
    private static final int EXACT_UP_TO_SEGMENTS = 500;
    private static final List<String> STEPS = List.of(
            "1ms", "10ms", "100ms", "1s", "5s", "15s", "1m", "2m", "5m", "15m", "30m", "1h", "2h", "6h", "12h", "1d",
            "2d", "7d", "30d", "365d");

    private final Terminal terminal;
    private final Bounds bounds;
    private final List<ArchivedPartition> partitions = new ArrayList<>();
    private RecordSummary all = RecordSummary.EMPTY;
    private int segments;
    private long start;
    private long step;
    private double[] bars = {};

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
        String stepName = STEPS.stream()
                .filter(name -> (to - from) / Parse.duration(name).toMillis() < MAX_BARS)
                .findFirst()
                .orElse((to - from) / MAX_BARS / 86_400_000 + 1 + "d");
        step = Parse.duration(stepName).toMillis();
        start = from - from % step;
        bars = new double[(int) ((to - start) / step) + 1];
        boolean exact = all.bytes() <= EXACT_UP_TO_BYTES && segments <= EXACT_UP_TO_SEGMENTS && count();
        if (!exact) {
            estimate();
        }
        double highest = Math.max(1, Arrays.stream(bars).max().orElseThrow());
        TextTable table = new TextTable(terminal, "FROM", ">RECORDS", "");
        for (int i = 0; i < bars.length; i++) {
            table.add(Instant.ofEpochMilli(start + i * step), HumanFormat.number(Math.round(bars[i])), "#".repeat((int)
                            Math.ceil(Math.round(bars[i]) / Math.ceil(highest) * BAR_WIDTH)));
        }
        table.flush();
        terminal.say("Each bar is " + stepName + (exact ? "." : ", estimated from the indexes.")
                + " Look closer with --from-time and --to-time.");
    }

    /** False if a log is damaged, which need not keep the indexes from answering. */
    private boolean count() throws IOException {
        for (ArchivedPartition partition : partitions) {
            try (RecordCursor cursor = partition
                    .snapshot()
                    .read(PartitionPlan.of(partition, bounds).offsets())) {
                while (cursor.next()) {
                    spread(new TimeSpan(cursor.timestamp(), cursor.timestamp(), 1));
                }
            } catch (DamageException e) {
                Arrays.fill(bars, 0);
                return false;
            }
        }
        return true;
    }

    private void estimate() throws IOException {
        for (ArchivedPartition partition : partitions) {
            PartitionSnapshot snapshot = partition.snapshot();
            for (SegmentInfo segment : snapshot.segments()) {
                RecordSummary held = segment.records();
                if (held.minTimestamp() / step == held.maxTimestamp() / step) {
                    spread(new TimeSpan(held.minTimestamp(), held.maxTimestamp(), held.count()));
                } else if (bounds.mayInclude(held)) {
                    snapshot.timeSpans(segment).forEach(this::spread);
                }
            }
        }
    }

    private void spread(TimeSpan span) {
        long from = Math.max(span.from(), Math.max(start, bounds.fromTime()));
        long to = Math.min(span.to(), bounds.toTime() - 1);
        for (long bar = (from - start) / step; from <= to && bar < bars.length && bar <= (to - start) / step; bar++) {
            long first = Math.max(from - start - bar * step, 0);
            long last = Math.min(to - start - bar * step, step - 1);
            bars[(int) bar] += span.records() * (last - first + 1.0) / (span.to() - span.from() + 1.0);
        }
    }
}
