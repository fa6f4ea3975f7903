package io.logreel.cli.status;

import io.logreel.cli.terminal.HumanFormat;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.TimeSpan;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** A topic's records over time as an inline SVG, with its gaps and its checkpoints. */
final class TopicChart {
    private static final int WIDTH = 400;
    private static final int HEIGHT = 40;

    private TopicChart() {}

    /** @param checkpoints the times of complete ones that have the topic */
    static String of(TopicStatus status, List<Long> checkpoints) throws IOException {
        List<TimeSpan> spans = new ArrayList<>();
        for (PartitionSnapshot snapshot : status.snapshots()) {
            for (SegmentInfo segment : snapshot.segments()) {
                spans.addAll(TopicStatus.spansOf(snapshot, segment));
            }
        }
        if (spans.isEmpty()) {
            return "<span class=faint>No records with a timestamp</span>";
        }
        Histogram bars = Histogram.withoutOutliers(
                spans.stream().mapToLong(TimeSpan::from).min().orElseThrow(),
                spans.stream().mapToLong(TimeSpan::to).max().orElseThrow(),
                spans::forEach);
        StringBuilder path = new StringBuilder();
        double width = (double) WIDTH / bars.size();
        for (int bar = 0; bar < bars.size(); bar++) {
            long height = (long) Math.ceil((double) bars.records(bar) / bars.highest() * HEIGHT);
            path.append(
                    height == 0
                            ? ""
                            : String.format(
                                    Locale.ROOT,
                                    "M%.0f %dv-%dh%.0fv%dz",
                                    bar * width,
                                    HEIGHT,
                                    height,
                                    width - 1,
                                    height));
        }
        return "<svg viewBox='-4 0 408 48' role=img aria-label='Records over time'><path class=bars d='%s'/><path class=checkpoint d='%s'/><path class=gap d='%s'/></svg><div class=axis><span>%s</span><span>%s a bar%s</span><span>%s</span></div>"
                .formatted(
                        path,
                        marks(bars, checkpoints, " 42l3 6h-6z"),
                        marks(bars, gapTimes(status), " 0v40"),
                        HumanFormat.time(bars.startOf(0)),
                        bars.stepName(),
                        bars.outliers() == 0 ? "" : ", " + HumanFormat.number(bars.outliers()) + " not drawn",
                        HumanFormat.time(bars.startOf(bars.size())));
    }

    private static String marks(Histogram bars, List<Long> times, String shape) {
        return times.stream()
                .map(time -> "M" + Math.round(bars.shareOf(time) * WIDTH) + shape)
                .distinct()
                .collect(Collectors.joining());
    }

    /** A gap has only offsets. Its time is estimated from the records before it in its segment. */
    private static List<Long> gapTimes(TopicStatus status) throws IOException {
        List<Long> times = new ArrayList<>();
        for (Map.Entry<ArchivedPartition, List<Gap>> partition : status.gaps().entrySet()) {
            if (partition.getKey().topic().generation() == status.topic().generation()) {
                for (Gap gap : partition.getValue()) {
                    times.add(timeOf(status.snapshots().get(partition.getKey().number()), gap.offsets()));
                }
            }
        }
        return times;
    }

    private static long timeOf(PartitionSnapshot snapshot, OffsetRange gap) throws IOException {
        for (SegmentInfo segment : snapshot.segments()) {
            if (segment.records().lastOffset() >= gap.from()) {
                double before = Math.max(0, gap.from() - segment.records().firstOffset());
                for (TimeSpan span : TopicStatus.spansOf(snapshot, segment)) {
                    if (before < span.records()) {
                        return span.from() + (long) ((span.to() - span.from()) * (before / span.records()));
                    }
                    before -= span.records();
                }
                return segment.records().maxTimestamp();
            }
        }
        return Long.MAX_VALUE;
    }
}
