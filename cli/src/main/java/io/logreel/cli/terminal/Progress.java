package io.logreel.cli.terminal;

import java.time.Duration;
import java.util.Locale;
import java.util.function.LongConsumer;
import java.util.function.LongFunction;

/** A bar with rate and time left, for work that takes more than a moment. Any thread may report to it. */
public final class Progress implements LongConsumer, AutoCloseable {
    private static final Duration REDRAW = Duration.ofMillis(200);
    private static final int WIDTH = 24;

    private final Terminal terminal;
    private final String label;

    private final LongFunction<String> unit;
    private final long startNanos = System.nanoTime();
    private long drawnAtNanos = startNanos;
    private long done;
    private long total;

    /** @param total 0 if it is not known */
    public Progress(Terminal terminal, String label, long total, LongFunction<String> unit) {
        this.terminal = terminal;
        this.label = label;
        this.total = total;
        this.unit = unit;
    }

    public static Progress ofBytes(Terminal terminal, String label, long total) {
        return new Progress(terminal, label, total, HumanFormat::bytes);
    }

    public static Progress ofRecords(Terminal terminal, String label, long total) {
        return new Progress(terminal, label, total, count -> HumanFormat.count(count, "record"));
    }

    @Override
    public synchronized void accept(long more) {
        done += more;
        long now = System.nanoTime();
        if (now - drawnAtNanos >= REDRAW.toNanos()) {
            drawnAtNanos = now;
            terminal.status(line((now - startNanos) / 1e9));
        }
    }

    /** For work that learns its size as it goes. */
    public synchronized void set(long newDone, long newTotal) {
        total = newTotal;
        accept(newDone - done);
    }

    @Override
    public void close() {
        terminal.clearStatus();
    }

    synchronized String line(double seconds) {
        String rate = unit.apply((long) (done / seconds)) + "/s";
        if (total <= 0 || done <= 0) {
            return label + "  " + unit.apply(done) + "  " + rate;
        }
        // Totals are estimates, and it is not over until it is.
        double share = Math.min((double) done / total, 0.99);
        int filled = (int) (share * WIDTH);
        return String.format(
                Locale.ROOT,
                "%s [%s%s] %2d%%  %s  %s left",
                label,
                "#".repeat(filled),
                ".".repeat(WIDTH - filled),
                (int) (share * 100),
                rate,
                HumanFormat.duration((long) (seconds * (1 - share) / share * 1000)));
    }
}
