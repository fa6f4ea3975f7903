package io.logreel.benchmarks;

import io.logreel.examples.local.Wait;
import io.logreel.storage.model.ArchivedRecord;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;

/** An exactly-once checkpoint of 1,000 partitions, while transactions write to them. It runs in a heap of 256 MiB. */
final class CheckpointBenchmark {
    private static final int PARTITIONS = 1000;
    private static final int PRODUCERS = 3;

    private CheckpointBenchmark() {}

    static void run(Table table, BenchmarkCluster bench, Workload workload) throws IOException {
        String topic = bench.freshName();
        workload.sized(workload.records() / 6, PARTITIONS).produce(bench.kafka(), topic);
        bench.kafka().commit("readers", topic, Map.of(0, 0L));
        Path archive = bench.freshFolder();
        Processes.time("backup", archive, "--bootstrap-server", bench.servers());
        Table.Timed checkpoint = () -> Processes.time("checkpoint", archive, "--bootstrap-server", bench.servers());
        table.measure("`checkpoint` of 1,000 idle partitions, start-up included", "s", checkpoint);
        AtomicBoolean running = new AtomicBoolean(true);
        AtomicLong written = new AtomicLong();
        List<CompletableFuture<Void>> producers = IntStream.range(0, PRODUCERS)
                .mapToObj(number -> CompletableFuture.runAsync(
                        () -> produce(bench, topic, number, workload, running, written),
                        work -> new Thread(work).start()))
                .toList();
        try {
            Wait.until("the producers to warm up", () -> written.get() > 30_000);
            long before = written.get();
            double seconds = Table.time(() ->
                    table.measure("The same under load, the wait for open transactions included", "s", checkpoint));
            table.note("That load, in transactions of 50 partitions", (written.get() - before) / seconds, "records/s");
        } finally {
            running.set(false);
            producers.forEach(CompletableFuture::join);
        }
    }

    private static void produce(
            BenchmarkCluster bench,
            String topic,
            int number,
            Workload workload,
            AtomicBoolean running,
            AtomicLong written) {
        try (KafkaProducer<byte[], byte[]> producer =
                bench.kafka().producer(Map.of("transactional.id", "producer-" + number))) {
            producer.initTransactions();
            for (int sent = 0;
                    running.get();
                    LockSupport.parkNanos(Duration.ofMillis(100).toNanos())) {
                producer.beginTransaction();
                for (int end = sent + 500; sent < end; sent++) {
                    ArchivedRecord record = workload.record(number, sent);
                    Future<RecordMetadata> unused = producer.send(new ProducerRecord<>(
                            topic, (sent / 10 + number * 333) % PARTITIONS, record.key(), record.value()));
                }
                producer.commitTransaction();
                written.addAndGet(500);
            }
        }
    }
}
