package io.logreel.remote.home;

import io.logreel.storage.home.Home;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The tails on one writer's disk, and who has them. The writer's thread claims them, and the pushing thread makes them. */
final class Tails {
    /** A rebalance gives most partitions back at once. Those go on without asking the remote, and in the same segment. */
    private static final Duration JUST_RELEASED = Duration.ofSeconds(10);

    /** After an outage, an older wish may be for a topic that was deleted, and would give it the latest generation. */
    private static final Duration STILL_WANTED = Duration.ofSeconds(5);

    private final InstantSource clock;

    /** By the partition's name. */
    private final Map<String, Tail> all = new ConcurrentHashMap<>();

    /** With the time at which each was last asked for. */
    private final Map<Home.Wanted, Long> wanted = new LinkedHashMap<>();

    private final Map<Home.Wanted, Tail> ready = new HashMap<>();

    /** By a topic's id and a partition's number, the last that was held. */
    private final Map<String, Tail> lastHeld = new HashMap<>();

    Tails(InstantSource clock) {
        this.clock = clock;
    }

    /** @param offline whether any earlier tail will do, as the remote cannot be asked */
    synchronized Optional<Tail> claim(Home.Wanted partition, boolean offline) throws IOException {
        String key = partition.topic().topicId() + "/" + partition.partition();
        Tail tail = ready.remove(partition);
        if (tail == null) {
            tail = lastHeld.get(key);
            if (tail != null
                    && (tail.partition().topic().generation() <= partition.afterGeneration()
                            || (!offline && tail.isIdleFor(JUST_RELEASED))
                            || tail.partition().topic().successor().isPresent())) {
                tail = null;
            }
        }
        if (tail == null || tail.isFenced() || tail.isHeld()) {
            wanted.put(partition, clock.millis());
            return Optional.empty();
        }
        wanted.remove(partition);
        tail.hold();
        lastHeld.put(key, tail);
        return Optional.of(tail);
    }

    synchronized boolean anyWanted() {
        return !wanted.isEmpty();
    }

    /** Those that are still wanted are asked for again. */
    synchronized List<Home.Wanted> takeWanted() {
        wanted.values().removeIf(askedAt -> clock.millis() - askedAt > STILL_WANTED.toMillis());
        List<Home.Wanted> taken = List.copyOf(wanted.keySet());
        wanted.clear();
        return taken;
    }

    synchronized void offer(Home.Wanted partition, Tail tail) {
        all.put(tail.partition().toString(), tail);
        ready.put(partition, tail);
        wanted.remove(partition);
    }

    Optional<Tail> named(String partition) {
        return Optional.ofNullable(all.get(partition));
    }

    /** In the order of their names, which keeps a topic's bytes together. */
    List<Tail> list() {
        return all.values().stream()
                .sorted(Comparator.comparing(
                                (Tail tail) -> tail.partition().topic().toString())
                        .thenComparingInt(tail -> tail.partition().number()))
                .toList();
    }

    int count() {
        return all.size();
    }

    /** Forgets those that pass the test and that no writer has, and gives them. */
    synchronized List<Tail> remove(Predicate<Tail> done) {
        Set<Tail> removed = all.values().stream()
                .filter(tail -> !tail.isHeld() && done.test(tail))
                .collect(Collectors.toSet());
        Stream.of(all.values(), ready.values(), lastHeld.values()).forEach(tails -> tails.removeIf(removed::contains));
        return List.copyOf(removed);
    }
}
