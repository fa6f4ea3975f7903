package io.logreel.wire.restore;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * A run that is done leaves the topic equal to the plan. And once the faults have ended, a run fails only on a topic that
 * cannot be completed. {@code -Dlogreel.seed} replays one seed and prints it, and {@code -Dlogreel.seeds} runs more.
 */
class RestoreSimulationTest {
    private static final int SEEDS = 2000;
    private static final List<String> OUTCOMES = List.of(
            "done", "pipelined", "Kafka has deleted", "do not match", "has records twice", "replaced timestamps");

    private final Map<String, Integer> counts = new ConcurrentHashMap<>();
    private final NavigableMap<Long, Throwable> failures = new ConcurrentSkipListMap<>();

    @Test
    void theTopicEqualsThePlanOrTheRunFailsAndSaysWhy() throws IOException {
        Long only = Long.getLong("logreel.seed");
        if (only != null) {
            RestoreSimulation simulation = new RestoreSimulation(only, System.out::println);
            try {
                simulation.run();
            } finally {
                simulation.brokers.logs.forEach(System.out::println);
            }
            return;
        }
        long seeds = Long.getLong("logreel.seeds", SEEDS);
        LongStream.range(0, seeds).parallel().forEach(this::run);
        if (!failures.isEmpty()) {
            throw new AssertionError(
                    failures.entrySet().stream()
                            .limit(20)
                            .map(failure -> "-Dlogreel.seed=" + failure.getKey() + ": "
                                    + failure.getValue().toString().replace('\n', ' '))
                            .collect(Collectors.joining("\n", failures.size() + " of " + seeds + " fail:\n", "")),
                    failures.firstEntry().getValue());
        }
        assertThat(counts.get("done")).isGreaterThan((int) (seeds * 2 / 3));
        OUTCOMES.forEach(outcome -> assertThat(counts.get(outcome)).as(outcome).isPositive());
        assertThat(counts.getOrDefault(RestoreSimulation.WINDOW, 0)).isLessThanOrEqualTo((int) (seeds / 3000));
    }

    private void run(long seed) {
        try {
            RestoreSimulation simulation = new RestoreSimulation(seed, line -> {});
            String outcome =
                    simulation.run().orElse("done") + (simulation.brokers.mostInFlight > 5 ? " pipelined" : "");
            Stream.concat(OUTCOMES.stream(), Stream.of(RestoreSimulation.WINDOW))
                    .filter(outcome::contains)
                    .forEach(words -> counts.merge(words, 1, Integer::sum));
        } catch (IOException | RuntimeException | AssertionError e) {
            failures.put(seed, e);
        }
    }
}
