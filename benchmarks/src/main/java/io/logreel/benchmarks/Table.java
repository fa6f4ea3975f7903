package io.logreel.benchmarks;

import io.logreel.examples.local.Wait;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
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

    private static final String COST = ", lower is better";

    private final int rounds;
    private final int warmUps;
    private final List<String> rows = new ArrayList<>();

    Table(int rounds, int warmUps) {
        this.warmUps = warmUps;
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

    /**
     * Takes turns, and gives the median of the rounds' own ratios, so that a machine whose speed drifts does not sway it. The
     * first rounds only warm up.
     */
    void compare(String work, String against, double amount, String unit, Timed ours, Timed baseline)
            throws IOException {
        double[] mine = new double[rounds + warmUps];
        double[] theirs = new double[mine.length];
        double[] ratios = new double[mine.length];
        for (int round = 0; round < mine.length; round++) {
            theirs[round] = amount / baseline.seconds();
            mine[round] = amount / ours.seconds();
            ratios[round] = mine[round] / theirs[round];
            System.err.printf(
                    Locale.ROOT,
                    "%s, round %d: %s against %s %s%n",
                    work,
                    round,
                    number(mine[round]),
                    number(theirs[round]),
                    unit);
        }
        double[] sorted = counted(ratios);
        add(
                work,
                against,
                median(mine),
                median(theirs),
                unit,
                median(ratios),
                String.format(Locale.ROOT, "%.2f to %.2f", sorted[0], sorted[rounds - 1]));
    }

    /** Likewise in seconds, so that a lower ratio is better. */
    void compareTimes(String work, String against, Timed ours, Timed baseline) throws IOException {
        compare(work, against, 1, "s" + COST, () -> 1 / ours.seconds(), () -> 1 / baseline.seconds());
    }

    /** For what is counted, and so needs no rounds. */
    void compareCosts(String work, String against, String unit, double ours, double baseline) {
        add(work, against, ours, baseline, unit + COST, ours / baseline, "One run");
    }

    /** For work that takes too long to be repeated. */
    void compareOnce(String work, String against, double amount, String unit, Timed ours, Timed baseline)
            throws IOException {
        double theirs = amount / baseline.seconds();
        double mine = amount / ours.seconds();
        add(work, against, mine, theirs, unit, mine / theirs, "One run");
    }

    /** The median of a figure that has no baseline. */
    void measure(String work, String unit, Timed figure) throws IOException {
        double[] values = new double[rounds + warmUps];
        for (int round = 0; round < values.length; round++) {
            values[round] = figure.seconds();
        }
        note(work, median(values), unit);
    }

    /** A figure that has no baseline. */
    void note(String work, double value, String unit) {
        rows.add(String.format(Locale.ROOT, "| %s | | %s | | %s | | |", work, number(value), unit));
    }

    void print() {
        System.out.println(
                "| Work | Against | Logreel | Baseline | Unit | Ratio | Rounds |\n|---|---|--:|--:|---|--:|---|");
        rows.forEach(System.out::println);
    }

    private void add(String work, String against, double mine, double theirs, String unit, double ratio, String range) {
        rows.add(String.format(
                Locale.ROOT,
                "| %s | %s | %s | %s | %s | %.2f | %s |",
                work,
                against,
                number(mine),
                number(theirs),
                unit,
                ratio,
                range));
    }

    private static String number(double value) {
        return new DecimalFormat("#,##0.###", DecimalFormatSymbols.getInstance(Locale.ROOT))
                .format(BigDecimal.valueOf(value).round(new MathContext(3)));
    }

    private double median(double[] withWarmUp) {
        double[] sorted = counted(withWarmUp);
        return (sorted[sorted.length / 2] + sorted[(sorted.length - 1) / 2]) / 2;
    }

    private double[] counted(double[] withWarmUp) {
        return Arrays.stream(withWarmUp).skip(warmUps).sorted().toArray();
    }
}
