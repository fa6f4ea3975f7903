package io.logreel.cli.life;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The real archiver, checkpointer, storage, remote and restore planning, through years of model time. {@code
 * -Dlogreel.seed} replays one seed and prints its life. {@code -Dlogreel.seeds} runs more, from {@code -Dlogreel.firstSeed} on.
 */
class LifeTest {
    private static final int SEEDS = 300;
    private static final int FAILURES_NAMED = 20;

    /** Besides the operations, what has to happen for the lives to show anything. */
    private static final List<String> EVENTS =
            List.of(Sink.POWER_CUT, MaintenanceOperations.CHANGED, RemoteOperations.MENDED, Oracle.GROUP_SET);

    @TempDir
    private Path scratch;

    private final Map<String, Integer> counts = new ConcurrentHashMap<>();
    private final NavigableMap<Long, Throwable> failures = new ConcurrentSkipListMap<>();

    @Test
    void aRestoreEqualsWhatTheClusterHeldLessWhatWasRemovedOnPurposeOrNamesTheLoss() throws IOException {
        Long only = Long.getLong("logreel.seed");
        if (only != null) {
            new Life(only, scratch, System.out::println).run();
            return;
        }
        long first = Long.getLong("logreel.firstSeed", 0);
        long seeds = Long.getLong("logreel.seeds", SEEDS);
        LongStream.range(first, first + seeds).parallel().forEach(this::live);
        if (!failures.isEmpty()) {
            throw new AssertionError(
                    failures.entrySet().stream()
                            .limit(FAILURES_NAMED)
                            .map(failure -> "-Dlogreel.seed=" + failure.getKey() + ": " + failure.getValue())
                            .collect(Collectors.joining("\n", failures.size() + " of " + seeds + " lives fail:\n", "")),
                    failures.firstEntry().getValue());
        }
        checkFloors(seeds);
    }

    /** Each of these once failed, in a way of its own. Another operation shifts them, so the mends have direct tests too. */
    @ParameterizedTest
    @ValueSource(
            longs = {
                2222, 5368, 5980, 8221, 9563, 10336, 11297, 16161, 21513, 22880, 23731, 26465, 26777, 35378, 80844,
                92647
            })
    void aLifeThatOnceFailedObeysTheRule(long seed) throws IOException {
        new Life(seed, scratch, null).run();
    }

    private void live(long seed) {
        Life life = new Life(seed, scratch, null);
        try {
            life.run();
        } catch (IOException | RuntimeException | AssertionError e) {
            failures.put(seed, e);
        }
        life.counts.forEach((name, count) -> counts.merge(name, count, Integer::sum));
    }

    /** Commands that always failed, with an excuse, would obey the rule too. */
    private void checkFloors(long seeds) {
        Stream.concat(Life.OPERATIONS.stream().map(Operation::name), EVENTS.stream())
                .forEach(name -> assertThat(count(name)).as(name).isGreaterThanOrEqualTo(seeds / 100));
        for (Place place : Place.values()) {
            for (Restore.Kind kind : Restore.Kind.values()) {
                String name = Restore.nameOf(kind, place);
                assertThat(count(name)).as(name).isGreaterThanOrEqualTo(seeds / 30);
                assertThat(count(name + Restore.WHOLE))
                        .as(name + Restore.WHOLE)
                        .isGreaterThanOrEqualTo(count(name) / 2);
            }
        }
    }

    private long count(String name) {
        return counts.getOrDefault(name, 0);
    }
}
