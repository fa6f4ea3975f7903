package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.core.cluster.TopicReader;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.ConnectRest;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.LocalCluster;
import io.logreel.examples.local.LocalWorker;
import io.logreel.examples.local.Message;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.Compression;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** Faults at random on three brokers of its own. {@code -Dlogreel.faults} and {@code -Dlogreel.seed} choose the run. */
@EnabledIfSystemProperty(
        named = "logreel.faults",
        matches = "[0-9]+",
        disabledReason = "It takes minutes. Give -Dlogreel.faults to run it.")
@Tag("long")
class ChaosIT extends Scenario {
    private static final int PARTITIONS = 6;

    private enum Fault {
        KILL,
        FREEZE,
        REBALANCE,
        RESTART_BROKER,
        FREEZE_BROKER,
        PAUSE,
        RECONFIGURE
    }

    private final Random random = new Random(Long.getLong("logreel.seed", 1));
    private final AtomicBoolean loading = new AtomicBoolean(true);
    private final List<LocalWorker> workers = new ArrayList<>();
    private final List<String> taskFailures = new ArrayList<>();
    private ConnectorFile sink;
    private long purgedBefore;

    @Test
    void theArchiveAndItsReplayEqualWhatWasCommitted() throws Exception {
        try (LocalCluster broker = LocalCluster.start(Shared.FOLDER.resolve("chaos"));
                Clients own = new Clients(broker.bootstrapServers());
                LocalWorker one = worker(broker, 1);
                LocalWorker two = worker(broker, 2)) {
            kafka = own;
            kafka.createTopic(topic, PARTITIONS, Map.of("retention.ms", "-1"));
            sink = ConnectorFile.shipped("archive-sink.json", folder, broker.bootstrapServers(), topic)
                    .with("tasks.max", 2)
                    .with("segment.bytes", "16KiB")
                    .with("commit.interval.ms", 200)
                    .with("snapshot.interval.ms", "1s");
            one.rest().create(sink);
            CompletableFuture<Void> load = CompletableFuture.runAsync(this::load);
            await().ignoreExceptions().until(() -> partition(0).snapshot().recordCount() > 0);
            List<Fault> bag = new ArrayList<>();
            int faults = Integer.getInteger("logreel.faults");
            for (int i = 0; i < faults; i++) {
                if (bag.isEmpty()) {
                    bag.addAll(List.of(Fault.values()));
                }
                Process maintenance = startMaintenance(i);
                inflict(bag.remove(random.nextInt(bag.size())), broker, workers.get(random.nextInt(2)));
                assertThat(maintenance.waitFor())
                        .as("maintenance, which printed: %s", Files.readString(scratch.resolve("maintenance")))
                        .isZero();
                awaitProgress();
                if ((i + 1) % 20 == 0) {
                    System.out.printf("Chaos: %d of %d faults%n", i + 1, faults);
                }
            }
            loading.set(false);
            load.join();
            List<Message> archived = checkArchive();

            two.rest()
                    .create(ConnectorFile.shipped(
                                    "replay-source-exactly-once.json", folder, broker.bootstrapServers(), topic)
                            .with("target.topic", "copy")
                            .with("tasks.max", 2));
            await().ignoreExceptions().until(() -> two.rest().completePartitions("logreel-replay") == PARTITIONS);
            assertSame(kafka.read("copy"), archived);
            System.out.printf(
                    "Chaos: %d faults, %d records left after purging, %d task failures %s%n",
                    faults, archived.size(), taskFailures.size(), Set.copyOf(taskFailures));
        } finally {
            loading.set(false);
        }
    }

    private LocalWorker worker(LocalCluster broker, int number) throws IOException {
        workers.add(Shared.newWorker("chaos-" + number, "chaos", broker));
        return workers.get(number - 1);
    }

    private void inflict(Fault fault, LocalCluster cluster, LocalWorker victim) throws IOException {
        ConnectRest other = workers.get(1 - workers.indexOf(victim)).rest();
        switch (fault) {
            case KILL -> victim.restart();
            case FREEZE -> {
                victim.process().signal("STOP");
                try {
                    await().ignoreExceptions()
                            .until(() -> Clients.get(kafka.admin()
                                                    .describeClassicGroups(List.of("chaos"))
                                                    .all())
                                            .get("chaos")
                                            .members()
                                            .size()
                                    == 1);
                } finally {
                    victim.process().signal("CONT");
                }
            }
            case REBALANCE ->
                reconfigure(
                        other,
                        sink.with(
                                "tasks.max", 2 + (Integer.parseInt(sink.config().get("tasks.max")) + 1) % 2));
            case RESTART_BROKER -> cluster.broker(2 + random.nextInt(2)).restart();
            case FREEZE_BROKER -> freeze(cluster, 2 + random.nextInt(2));
            case PAUSE -> {
                call(other, "PUT", "/pause");
                await().until(() -> other.status(sink.name())
                        .path("tasks")
                        .findValuesAsText("state")
                        .contains("PAUSED"));
                call(other, "PUT", "/resume");
            }
            case RECONFIGURE ->
                reconfigure(
                        other,
                        sink.with("compression", Compression.values()[random.nextInt(3)])
                                .with("changeset.bytes", 1000 + random.nextInt(20_000)));
        }
    }

    /** Until the controller has given its partitions to others. It wakes up believing that it still leads them. */
    private void freeze(LocalCluster cluster, int id) throws IOException {
        cluster.broker(id).process().signal("STOP");
        try {
            // A new client each time: one that has picked the frozen broker goes on waiting for it.
            await().ignoreExceptions().until(() -> {
                try (Clients fresh = new Clients(cluster.broker(1).bootstrapServers())) {
                    return fresh.admin().describeCluster().nodes().get(2, TimeUnit.SECONDS).stream()
                            .noneMatch(node -> node.id() == id);
                }
            });
        } finally {
            cluster.broker(id).process().signal("CONT");
        }
    }

    private void reconfigure(ConnectRest rest, ConnectorFile changed) {
        sink = changed;
        await().ignoreExceptions().untilAsserted(() -> rest.put(sink));
    }

    private void call(ConnectRest rest, String method, String action) {
        await().ignoreExceptions().untilAsserted(() -> rest.call(method, "/connectors/" + sink.name() + action, null));
    }

    private Process startMaintenance(int round) throws IOException {
        purgedBefore = partition(0).snapshot().offsets().to() / 10;
        return (round % 2 == 0
                        ? commandLine("compact", "--segment-bytes", "64KiB")
                        : commandLine("purge", "--before-offset", purgedBefore, "--execute"))
                .redirectErrorStream(true)
                .redirectOutput(scratch.resolve("maintenance").toFile())
                .start();
    }

    /** So that the next fault meets a sink at work. A task that has failed is restarted, as an operator would. */
    private void awaitProgress() throws IOException {
        List<Long> before = ends();
        await().atMost(Duration.ofMinutes(4)).until(() -> {
            Optional<String> failure = workers.get(0).rest().failure(sink.name());
            if (failure.isPresent()) {
                assertThat(failure.get()).doesNotContain("at io.logreel");
                taskFailures.add(failure.get().lines().findFirst().orElseThrow());
                call(workers.get(0).rest(), "POST", "/restart?includeTasks=true&onlyFailed=true");
            }
            List<Long> now = ends();
            return IntStream.range(0, PARTITIONS).allMatch(number -> now.get(number) > before.get(number));
        });
    }

    private List<Long> ends() throws IOException {
        List<Long> ends = new ArrayList<>();
        for (int number = 0; number < PARTITIONS; number++) {
            ends.add(partition(number).snapshot().offsets().to());
        }
        return ends;
    }

    /** The records are three weeks old. One transaction in five is aborted. Whatever fails, the broker has the last word on what was committed. */
    private void load() {
        int sent = 0;
        while (loading.get()) {
            try (KafkaProducer<byte[], byte[]> producer = transactional("")) {
                for (; loading.get(); LockSupport.parkNanos(60_000_000)) {
                    sent += 60;
                    sendInTransaction(
                            producer,
                            aged(Duration.ofDays(21), messages(sent - 60, sent, PARTITIONS)),
                            sent % 300 != 0);
                }
            } catch (IOException | KafkaException e) {
                // A new producer ends whatever this one has left open.
            }
        }
        transactional("").close();
    }

    private List<Message> checkArchive() throws IOException {
        Map<TopicPartition, Long> ends = kafka.endOffsets(topic);
        await().until(() -> ends().equals(IntStream.range(0, PARTITIONS)
                .mapToObj(number -> kafkaEnd(number))
                .toList()));
        List<ConsumerRecord<byte[], byte[]>> committed = kafka.consume(topic, Map.of());
        assertThat(Archive.open(folder).topics()).hasSize(1);
        for (TopicPartition source : ends.keySet()) {
            ArchivedPartition partition = partition(source.partition());
            long start = partition.snapshot().offsets().from();
            assertThat(start).isLessThanOrEqualTo(purgedBefore);
            assertThat(partition.gaps()).isEmpty();
            assertThat(Arrays.mismatch(
                            records(partition).toArray(),
                            committed.stream()
                                    .filter(record ->
                                            record.partition() == source.partition() && record.offset() >= start)
                                    .map(TopicReader::toArchived)
                                    .toArray()))
                    .isEqualTo(-1);
        }
        awaitCheckpoint();
        logreel("verify").expect(0);
        return read(partition(0).topic());
    }

    private long kafkaEnd(int number) {
        try {
            return kafka.endOffsets(topic).get(new TopicPartition(topic, number));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
