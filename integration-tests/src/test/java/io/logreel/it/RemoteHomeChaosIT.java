package io.logreel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.core.cluster.TopicReader;
import io.logreel.examples.local.ChildProcess;
import io.logreel.examples.local.ConnectRest;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.HttpRelay;
import io.logreel.examples.local.LocalBucket;
import io.logreel.examples.local.SeparateWorkers;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Identity;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Mode;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Faults at random on three workers that share nothing but a bucket, with a prune beside each. {@code -Dlogreel.faults} and
 * {@code -Dlogreel.seed} choose the run; by default it has one fault of each kind. {@code -Dlogreel.minutes} ends it
 * sooner, with the same checks.
 */
@Tag("long")
class RemoteHomeChaosIT extends RemoteHomeScenario {
    private static final int PARTITIONS = 6;
    private static final int WORKERS = 3;
    private static final Duration PATIENCE = Duration.ofMinutes(4);

    private enum Fault {
        KILL_AND_WIPE,
        FREEZE,
        OUTAGE,
        LOST_REPLIES,
        LATE_VERSION,
        REBALANCE,
        RESTART_TASK,
        ERASE
    }

    /** @param records below the end, with those that were erased */
    private record State(long end, long records) {}

    private final Random random = new Random(Long.getLong("logreel.seed", 1));
    private final AtomicBoolean loading = new AtomicBoolean(true);
    private final List<List<State>> seen = new ArrayList<>();
    private final List<String> taskFailures = new ArrayList<>();
    private final Map<Fault, Integer> counts = new TreeMap<>();
    private SeparateWorkers workers;
    private ConnectorFile sink;

    /** The worker that was last killed starts again meanwhile, so that other faults meet it joining. */
    private CompletableFuture<Void> restart = CompletableFuture.completedFuture(null);

    private int restarting;

    /** How many of the first records of partition 0. */
    private int erased;

    @Test
    void noPartitionForksOrMovesBackAndTheRemoteEqualsWhatWasCommitted() throws Exception {
        kafka.createTopic(topic, PARTITIONS, Map.of());
        // Only the sink's requests go through the relay.
        endpoint = URI.create(LocalBucket.endpoint(Shared.bucket().port()));
        try (SeparateWorkers started = new SeparateWorkers(
                        Shared.FOLDER.resolve("writers"), WORKERS, Shared.servers(), "writers", sinkKey);
                Remote remote = direct();
                Remote pruned = direct()) {
            workers = started;
            sink = SeparateWorkers.onOwnDisks(homeSink())
                    .with("tasks.max", WORKERS)
                    .with("segment.bytes", "16KiB")
                    .with("remote.interval.ms", "1s")
                    .with("commit.interval.ms", 200)
                    .with("snapshot.interval.ms", "5s");
            workers.worker(1).rest().create(sink);
            CompletableFuture<Void> load = CompletableFuture.runAsync(this::load, RemoteHomeChaosIT::onOwnThread);
            awaitProgress();
            long start = System.nanoTime();
            List<Fault> bag = new ArrayList<>();
            int faults = Integer.getInteger("logreel.faults", Fault.values().length);
            long limit = TimeUnit.MINUTES.toNanos(Long.getLong("logreel.minutes", Long.MAX_VALUE));
            for (int i = 1; i <= faults && System.nanoTime() - start < limit; i++) {
                if (bag.isEmpty()) {
                    bag.addAll(List.of(Fault.values()));
                }
                Fault fault = bag.remove(random.nextInt(bag.size()));
                long delayNanos = random.nextLong(1_500_000_000);
                CompletableFuture<Void> prune = inBackground(() -> {
                    LockSupport.parkNanos(delayNanos);
                    assertThat(pruned.prune(Duration.ZERO, Mode.EXECUTE).refusals())
                            .isEmpty();
                });
                inflict(fault);
                counts.merge(fault, 1, Integer::sum);
                awaitProgress();
                prune.join();
                observe(remote);
                System.out.printf(
                        "Chaos: fault %d, %s, over after %d s%n",
                        i, fault, (System.nanoTime() - start) / 1_000_000_000);
            }
            restart.join();
            loading.set(false);
            load.join();
            System.out.printf(
                    "Chaos: %s, %d records, %d versions, %d task failures %s%n",
                    counts, checkRemote(), remote.latestNumber(), taskFailures.size(), Set.copyOf(taskFailures));
        } finally {
            loading.set(false);
        }
    }

    private void inflict(Fault fault) throws IOException {
        relay.requests().clear();
        switch (fault) {
            case KILL_AND_WIPE -> {
                restart.join();
                int victim = busyWorker();
                workers.destroy(victim);
                restarting = victim;
                restart = inBackground(workers.worker(victim)::restart);
            }
            case FREEZE -> {
                ChildProcess victim = workers.worker(busyWorker()).process();
                victim.signal("STOP");
                try {
                    awaitPushedBeyond(kafka.endOffsets(topic), () -> {});
                } finally {
                    victim.signal("CONT");
                }
            }
            case OUTAGE -> spoil(10, request -> true, (request, client) -> refuse(client, "503 SlowDown"));
            case LOST_REPLIES ->
                spoil(
                        6,
                        request -> request.is("PUT", ""),
                        (request, client) -> request.forwardTo(OutputStream.nullOutputStream()));
            case LATE_VERSION -> {
                // The writer is told that it has failed, and the request arrives after others have gone on.
                List<HttpRelay.Request> late = new CopyOnWriteArrayList<>();
                spoil(3, request -> request.is("PUT", "/versions/"), (request, client) -> late.add(request));
                awaitProgress();
                for (HttpRelay.Request request : late) {
                    request.forward();
                }
            }
            case REBALANCE -> {
                sink = sink.with("tasks.max", sink.config().get("tasks.max").equals("3") ? 4 : 3);
                await().atMost(PATIENCE)
                        .ignoreExceptions()
                        .untilAsserted(() -> liveRest().put(sink));
            }
            case RESTART_TASK -> post("/tasks/" + random.nextInt(WORKERS) + "/restart");
            case ERASE -> eraseFirstRecord();
        }
    }

    /**
     * The writers' versions are held until it is done, and so continue what it has replaced. Otherwise an erase that takes longer
     * than their short interval would lose every race.
     */
    private void eraseFirstRecord() throws IOException {
        CompletableFuture<Void> done = new CompletableFuture<>();
        relay.handleWith((request, client) -> {
            if (request.is("PUT", "/versions/")) {
                done.join();
            }
            request.forwardTo(client);
        });
        try {
            byte[] first = inRemote(archive -> {
                try (RecordCursor cursor =
                        latest(archive).partition(0).snapshot().read()) {
                    assertThat(cursor.next()).isTrue();
                    return cursor.record().key();
                }
            });
            onRemote("erase", "--partition", 0, "--key", new String(first, UTF_8), "--execute")
                    .expect(0);
            erased++;
        } finally {
            done.complete(null);
        }
    }

    /** Until this many requests have met the fault. */
    private void spoil(int requests, Predicate<HttpRelay.Request> which, HttpRelay.Handler fault) {
        AtomicInteger spoilt = new AtomicInteger();
        relay.handleWith((request, client) -> {
            if (which.test(request)) {
                fault.answer(request, client);
                spoilt.incrementAndGet();
            } else {
                request.forwardTo(client);
            }
        });
        await().atMost(PATIENCE).until(() -> spoilt.get() >= requests);
        relay.handleWith(HttpRelay.Request::forwardTo);
    }

    private int liveWorker() {
        return restarting % WORKERS + 1;
    }

    private ConnectRest liveRest() {
        return workers.worker(liveWorker()).rest();
    }

    private int busyWorker() {
        List<Integer> busy = await().atMost(PATIENCE)
                .until(
                        () -> workers.running(sink.name(), liveWorker()).stream()
                                .filter(number -> number != restarting || restart.isDone())
                                .toList(),
                        found -> !found.isEmpty());
        return busy.get(random.nextInt(busy.size()));
    }

    private void post(String action) {
        await().atMost(PATIENCE)
                .ignoreExceptions()
                .untilAsserted(() -> liveRest().call("POST", "/connectors/" + sink.name() + action, null));
    }

    /** So that the next fault meets a sink at work. A task that Connect itself has failed is restarted, as an operator would. */
    private void awaitProgress() throws IOException {
        awaitPushedBeyond(kafka.endOffsets(topic), () -> {
            Optional<String> failure = liveRest().failure(sink.name());
            if (failure.isPresent()) {
                assertThat(failure.get()).doesNotContain("at io.logreel");
                taskFailures.add(failure.get().lines().findFirst().orElseThrow());
                post("/restart?includeTasks=true&onlyFailed=true");
            }
        });
    }

    private void awaitPushedBeyond(Map<TopicPartition, Long> ends, Work meanwhile) {
        await().atMost(PATIENCE).pollInterval(Duration.ofMillis(250)).until(() -> {
            meanwhile.run();
            Map<TopicPartition, Long> pushed = kafka.committed("connect-" + sink.name());
            return ends.entrySet().stream().allMatch(end -> pushed.getOrDefault(end.getKey(), 0L) > end.getValue());
        });
    }

    private void observe(Remote remote) throws IOException {
        Map<TopicPartition, Long> committed = kafka.committed("connect-" + sink.name());
        List<State> states = new ArrayList<>();
        try (RemoteArchive version = remote.open(OptionalLong.empty(), Identity.read(key))) {
            for (ArchivedPartition partition : latest(version.archive()).partitions()) {
                int number = partition.number();
                State state = new State(
                        partition.snapshot().offsets().to(),
                        partition.snapshot().recordCount() + (number == 0 ? erased : 0));
                assertThat(state.end())
                        .as("the end of %s", partition)
                        .isGreaterThanOrEqualTo(committed.get(new TopicPartition(topic, number)))
                        .isGreaterThanOrEqualTo(
                                seen.isEmpty()
                                        ? 0
                                        : seen.get(seen.size() - 1).get(number).end());
                states.add(state);
            }
        }
        seen.add(states);
    }

    /** Returns how many records it has. */
    private int checkRemote() throws IOException {
        await().atMost(PATIENCE)
                .pollInterval(Duration.ofSeconds(1))
                .until(() -> inRemote(archive -> {
                            long sum = 0;
                            for (ArchivedPartition partition : latest(archive).partitions()) {
                                sum += partition.snapshot().offsets().to();
                            }
                            return sum;
                        })
                        == written(topic));
        List<ConsumerRecord<byte[], byte[]>> committed = kafka.consume(topic, Map.of());
        inRemote(archive -> {
            assertThat(archive.topics()).hasSize(1);
            for (ArchivedPartition partition : latest(archive).partitions()) {
                List<ArchivedRecord> expected = committed.stream()
                        .filter(record -> record.partition() == partition.number())
                        .map(TopicReader::toArchived)
                        .toList();
                assertThat(partition.gaps()).isEmpty();
                assertThat(Arrays.mismatch(
                                records(partition).toArray(),
                                expected.stream()
                                        .skip(partition.number() == 0 ? erased : 0)
                                        .toArray()))
                        .isEqualTo(-1);
                for (List<State> states : seen) {
                    State state = states.get(partition.number());
                    assertThat(state.records())
                            .as("the records that %s once had below %d", partition, state.end())
                            .isEqualTo(expected.stream()
                                    .filter(record -> record.offset() < state.end())
                                    .count());
                }
            }
            return archive;
        });
        awaitRemoteCheckpoint();
        onRemote("verify").expect(0);
        return committed.size() - erased;
    }

    /** One transaction in five is aborted. */
    private void load() {
        int sent = 0;
        while (loading.get()) {
            try (KafkaProducer<byte[], byte[]> producer = transactional("")) {
                for (; loading.get(); LockSupport.parkNanos(400_000_000)) {
                    sent += 60;
                    sendInTransaction(producer, messages(sent - 60, sent, PARTITIONS), sent % 300 != 0);
                }
            } catch (IOException | KafkaException e) {
                // A new producer ends whatever this one has left open.
            }
        }
        transactional("").close();
    }

    private interface Work {
        void run() throws IOException;
    }

    private static CompletableFuture<Void> inBackground(Work work) {
        return CompletableFuture.runAsync(
                () -> {
                    try {
                        work.run();
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                },
                RemoteHomeChaosIT::onOwnThread);
    }

    private static void onOwnThread(Runnable task) {
        new Thread(task).start();
    }
}
