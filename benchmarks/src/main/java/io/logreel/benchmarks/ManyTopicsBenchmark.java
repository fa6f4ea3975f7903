package io.logreel.benchmarks;

import io.logreel.benchmarks.baseline.BareAdmin;
import io.logreel.storage.model.ArchivedRecord;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;

/** The command on 1,000 small topics with a group each, beside the Admin calls alone. Each side gets a new broker. */
final class ManyTopicsBenchmark {
    private static final int TOPICS = 1000;

    private ManyTopicsBenchmark() {}

    static void run(Table table, Path folder, Workload workload) throws IOException {
        Path archive = folder.resolve("archive");
        double creating;
        try (BenchmarkCluster bench = new BenchmarkCluster(folder.resolve("original"))) {
            creating = Processes.timeBaseline(BareAdmin.class, bench.servers(), "create", TOPICS);
            try (KafkaProducer<byte[], byte[]> producer = bench.kafka().producer(Map.of("retry.backoff.ms", "1"))) {
                for (int i = 0; i < 20 * TOPICS; i++) {
                    ArchivedRecord record = workload.record(0, i);
                    Future<RecordMetadata> unused =
                            producer.send(new ProducerRecord<>("topic-" + i / 20, i % 2, record.key(), record.value()));
                }
            }
            Table.Timed backup = () -> Processes.time("backup", archive, "--bootstrap-server", bench.servers());
            table.note("First `backup` of 1,000 topics of 2 partitions, with 1,000 groups", backup.seconds(), "s");
            table.compare(
                    "`backup` of those, with nothing new",
                    "Listing their offsets and groups",
                    TOPICS,
                    "topics/s",
                    backup,
                    () -> Processes.timeBaseline(BareAdmin.class, bench.servers(), "list", TOPICS));
        }
        try (BenchmarkCluster bench = new BenchmarkCluster(folder.resolve("new"))) {
            for (String command : List.of("restore --dry-run", "restore", "compare")) {
                List<Object> args = new ArrayList<>(List.of(command.split(" ", -1)));
                args.addAll(List.of(archive, "--bootstrap-server", bench.servers()));
                table.compareOnce(
                        "`" + command + "` of those",
                        "Creating them and committing the offsets",
                        TOPICS,
                        "topics/s",
                        () -> Processes.time(args.toArray()),
                        () -> creating);
            }
        }
    }
}
