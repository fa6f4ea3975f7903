package io.logreel.cli.status;

import io.logreel.core.Parse;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.TimeSpan;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Records over time, in bars of a round length. */
public final class Histogram {
    private static final int MAX_BARS = 40;
    private static final int MAX_PASSES = 5;
    private static final List<String> STEPS = List.of(
            "1ms", "10ms", "100ms", "1s", "5s", "15s", "1m", "2m", "5m", "15m", "30m", "1h", "2h", "6h", "12h", "1d",
            "2d", "7d", "30d", "365d");
    private static final long[] STEP_MILLIS =
            STEPS.stream().mapToLong(name -> Parse.duration(name).toMillis()).toArray();
    private static final long DAY = Duration.ofDays(1).toMillis();

    /** It may be asked several times. */
    public interface Source {
        void forEach(Consumer<TimeSpan> spans) throws IOException;
    }

    private final long from;
    private final long to;
    private final String stepName;
    private final long step;
    private final long start;
    private final double[] bars;

    /** By bar, the first and the last time in it. */
    private final long[] firsts;

    private final long[] lasts;
    private double outliers;

    private Histogram(long from, long to) {
        this.from = from;
        this.to = to;
        int round = IntStream.range(0, STEP_MILLIS.length)
                .filter(index -> (to - from) / STEP_MILLIS[index] < MAX_BARS)
                .findFirst()
                .orElse(-1);
        this.step = round >= 0 ? STEP_MILLIS[round] : ((to - from) / MAX_BARS / DAY + 1) * DAY;
        this.stepName = round >= 0 ? STEPS.get(round) : step / DAY + "d";
        this.start = from - from % step;
        this.bars = new double[(int) ((to - start) / step) + 1];
        this.firsts =
                LongStream.generate(() -> Long.MAX_VALUE).limit(bars.length).toArray();
        this.lasts = new long[bars.length];
    }

    /** Between two times, both inclusive. */
    public static Histogram of(long from, long to, Source source) throws IOException {
        Histogram histogram = new Histogram(from, to);
        source.forEach(histogram::add);
        return histogram;
    }

    /** Likewise, but without the few records that are dated so far from the others that they would flatten the picture. */
    public static Histogram withoutOutliers(long from, long to, Source source) throws IOException {
        Histogram whole = of(from, to, source);
        Histogram current = whole;
        for (int pass = 0; pass < MAX_PASSES && whole.total() >= 3; pass++) {
            double spare = Math.max(1, whole.total() / 100) + 0.5;
            int first = current.firstBarBeyond(spare, 0, 1);
            int last = current.firstBarBeyond(spare, current.bars.length - 1, -1);
            int reach = 4 * (last - first + 1);
            if (first > last || reach > current.bars.length) {
                break;
            }
            // What is near the bulk is part of it.
            int[] near = IntStream.range(0, current.bars.length)
                    .filter(bar -> bar >= first - (last - first + 1) && bar <= last + (last - first + 1))
                    .toArray();
            long[] firsts = current.firsts;
            long[] lasts = current.lasts;
            current = of(
                    IntStream.of(near).mapToLong(bar -> firsts[bar]).min().orElseThrow(),
                    IntStream.of(near).mapToLong(bar -> lasts[bar]).max().orElseThrow(),
                    source);
        }
        current.outliers = whole.total() - current.total();
        return current;
    }

    /** From a segment's time index. Its first entry begins at the oldest record, which is taken for the only one that old. */
    public static List<TimeSpan> spansOf(PartitionSnapshot snapshot, SegmentInfo segment) throws IOException {
        List<TimeSpan> spans =
                new ArrayList<>(segment.records().maxTimestamp() < 0 ? List.of() : snapshot.timeSpans(segment));
        if (!spans.isEmpty() && spans.get(0).to() - spans.get(0).from() > 3650 * DAY) {
            TimeSpan first = spans.remove(0);
            boolean future = first.to() > System.currentTimeMillis() + DAY;
            spans.addAll(
                    0,
                    List.of(
                            new TimeSpan(first.from(), first.from(), future ? first.records() - 1 : 1),
                            new TimeSpan(first.to(), first.to(), future ? 1 : first.records() - 1)));
        }
        return spans;
    }

    public int size() {
        return bars.length;
    }

    public long startOf(int bar) {
        return start + bar * step;
    }

    public long records(int bar) {
        return Math.round(bars[bar]);
    }

    public long highest() {
        return Math.max(1, (long) Math.ceil(Arrays.stream(bars).max().orElseThrow()));
    }

    public String stepName() {
        return stepName;
    }

    /** How many records are left out. */
    public long outliers() {
        return Math.round(outliers);
    }

    double total() {
        return Arrays.stream(bars).sum();
    }

    /** From 0 to 1 across the bars. A time outside them is put at the nearer edge. */
    double shareOf(long time) {
        return Math.max(0, Math.min(1, (time - (double) start) / step / bars.length));
    }

    private int firstBarBeyond(double records, int from, int direction) {
        int bar = from;
        double passed = bars[bar];
        while (passed <= records && bar + direction >= 0 && bar + direction < bars.length) {
            bar += direction;
            passed += bars[bar];
        }
        return bar;
    }

    private void add(TimeSpan span) {
        long first = Math.max(span.from(), from);
        long last = Math.min(span.to(), to);
        for (int bar = (int) ((Math.min(first, to) - start) / step);
                first <= last && bar <= (last - start) / step;
                bar++) {
            long begin = Math.max(first, startOf(bar));
            long end = startOf(bar) + Math.min(last - startOf(bar), step - 1);
            bars[bar] += span.records() * (end - begin + 1.0) / (span.to() - span.from() + 1.0);
            firsts[bar] = Math.min(firsts[bar], begin);
            lasts[bar] = Math.max(lasts[bar], end);
        }
    }
}
