package io.logreel.cli.life;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.NavigableMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/**
 * Runs seeded lives. {@code -Dlogreel.seed} replays one seed and prints its life. {@code -Dlogreel.seeds} runs more, from
 * {@code -Dlogreel.firstSeed} on.
 */
final class Lives {
    private static final int FAILURES_NAMED = 20;

    interface Kind {
        void run(Life life) throws IOException;
    }

    private final Path scratch;
    private final Kind kind;
    private final long seeds;
    private final Map<String, Integer> counts = new ConcurrentHashMap<>();
    private final NavigableMap<Long, Throwable> failures = new ConcurrentSkipListMap<>();

    Lives(Path scratch, Kind kind, int usualSeeds) {
        this.scratch = scratch;
        this.kind = kind;
        this.seeds = Long.getLong("logreel.seeds", usualSeeds);
    }

    /** False if it has only replayed one. */
    boolean run() throws IOException {
        Long only = Long.getLong("logreel.seed");
        if (only != null) {
            kind.run(new Life(only, scratch, System.out::println));
            return false;
        }
        long first = Long.getLong("logreel.firstSeed", 0);
        LongStream.range(first, first + seeds).parallel().forEach(this::live);
        if (!failures.isEmpty()) {
            throw new AssertionError(
                    failures.entrySet().stream()
                            .limit(FAILURES_NAMED)
                            .map(failure -> "-Dlogreel.seed=" + failure.getKey() + ": " + failure.getValue())
                            .collect(Collectors.joining("\n", failures.size() + " of " + seeds + " lives fail:\n", "")),
                    failures.firstEntry().getValue());
        }
        return true;
    }

    long count(String name) {
        return counts.getOrDefault(name, 0);
    }

    /** Commands that always failed, with an excuse, would obey the rules too. */
    void checkHappens(String name, int onceInLives) {
        assertThat(count(name)).as(name).isGreaterThanOrEqualTo(seeds / onceInLives);
    }

    private void live(long seed) {
        Life life = new Life(seed, scratch, null);
        try {
            kind.run(life);
        } catch (IOException | RuntimeException | AssertionError e) {
            failures.put(seed, e);
        }
        life.counts.forEach((name, count) -> counts.merge(name, count, Integer::sum));
    }
}
