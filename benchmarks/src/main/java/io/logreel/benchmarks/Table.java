package io.logreel.benchmarks;

import io.logreel.examples.local.Wait;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** Measures things side by side, and prints the results as Markdown rows. */
final class Table {
    /** Does the work once, and says how many seconds the part that counts took. */
    interface Timed {
        double seconds() throws IOException;
    }

    interface Work {
        void run() throws IOException;
    }

    private static final int WARM_UPS = 2;

    private final int rounds;
    private final List<String> rows = new ArrayList<>();

    Table(int rounds) {
        this.rounds = rounds;
    }

    static double time(Work work) throws IOException {
        long start = System.nanoTime();
        work.run();
        return (System.nanoTime() - start) / 1e9;
    }

    /** The seconds from when one thing holds until another does. */
    static double between(Wait.Condition begun, Wait.Condition done) throws IOException {
        Wait.until("the work to begin", Duration.ofMillis(5), begun);
        return time(() -> Wait.until("the work to end", Duration.ofMillis(25), done));
    }

    /** Takes turns, so that drift hits both alike. The first two rounds only warm up; the medians of the rest count. */
    void compare(String work, String against, double amount, String unit, Timed ours, Timed baseline)
            throws IOException {
        double[] mine = new double[rounds + WARM_UPS];
        double[] theirs = new double[rounds + WARM_UPS];
        for (int round = 0; round < mine.length; round++) {
            theirs[round] = amount / baseline.seconds();
            mine[round] = amount / ours.seconds();
            System.err.printf(
                    Locale.ROOT,
                    "%s, round %d: %,.0f against %,.0f %s%n",
                    work,
                    round,
                    mine[round],
                    theirs[round],
                    unit);
        }
        add(work, against, median(mine), median(theirs), unit);
    }

    void add(String work, String against, double ours, double baseline, String unit) {
        rows.add(String.format(
                Locale.ROOT,
                "| %s | %s | %s | %s | %s | %.2f |",
                work,
                against,
                number(ours),
                number(baseline),
                unit,
                ours / baseline));
    }

    /** The median of a figure that has no baseline. */
    void measure(String work, String unit, Timed figure) throws IOException {
        double[] values = new double[rounds + WARM_UPS];
        for (int round = 0; round < values.length; round++) {
            values[round] = figure.seconds();
        }
        note(work, median(values), unit);
    }

    /** A figure that has no baseline. */
    void note(String work, double value, String unit) {
        rows.add(String.format(Locale.ROOT, "| %s | | %s | | %s | |", work, number(value), unit));
    }

    void print() {
        System.out.println("| Work | Against | Logreel | Baseline | Unit | Ratio |\n|---|---|--:|--:|---|--:|");
        rows.forEach(System.out::println);
    }

    private static String number(double value) {
        return new java.text.DecimalFormat("#,##0.###", java.text.DecimalFormatSymbols.getInstance(Locale.ROOT))
                .format(BigDecimal.valueOf(value).round(new java.math.MathContext(3)));
    }

    private static double median(double[] withWarmUp) {
        double[] sorted = Arrays.stream(withWarmUp).skip(WARM_UPS).sorted().toArray();
        return (sorted[sorted.length / 2] + sorted[(sorted.length - 1) / 2]) / 2;
    }
}
