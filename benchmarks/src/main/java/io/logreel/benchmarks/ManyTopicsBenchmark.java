package io.logreel.benchmarks;

import io.logreel.benchmarks.baseline.BareAdmin;
import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.Clients;
import io.logreel.storage.model.ArchivedRecord;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;

/** The command on many small topics with a group each, beside the Admin calls alone. Each side gets a new broker. */
final class ManyTopicsBenchmark {
    private static final String CREATING = "Creating them and committing the offsets";
    private static final int FAR_CLIENTS = 32;

    private final Table table;
    private final Path folder;
    private final Path archive;
    private final Workload workload;
    private final int topics;

    private interface FarWork {
        double seconds(String servers) throws IOException;
    }

    ManyTopicsBenchmark(Table table, Path folder, Workload workload, int topics) {
        this.table = table;
        this.folder = folder;
        this.archive = folder.resolve("archive");
        this.workload = workload;
        this.topics = topics;
    }

    void near() throws IOException {
        double creating;
        try (BenchmarkCluster bench = new BenchmarkCluster(folder.resolve("original"))) {
            creating = Processes.timeBaseline(BareAdmin.class, bench.servers(), "create", topics, 1);
            fill(bench);
            table.note(
                    String.format(
                            Locale.ROOT, "First `backup` of %,d topics of 2 partitions, with a group each", topics),
                    backUp(bench),
                    "s");
            table.compare(
                    "`backup` of those, with nothing new",
                    "Listing their offsets and groups",
                    topics,
                    "topics/s",
                    () -> backUp(bench),
                    () -> Processes.timeBaseline(BareAdmin.class, bench.servers(), "list", topics));
        }
        try (BenchmarkCluster bench = new BenchmarkCluster(folder.resolve("new"))) {
            for (String command : List.of("restore --dry-run", "restore", "compare")) {
                List<Object> args = new ArrayList<>(List.of(command.split(" ", -1)));
                args.addAll(List.of(archive, "--bootstrap-server", bench.servers()));
                table.compareOnce(
                        "`" + command + "` of those",
                        CREATING,
                        topics,
                        "topics/s",
                        () -> Processes.time(args.toArray()),
                        () -> creating);
            }
        }
    }

    void far() throws IOException {
        try (BenchmarkCluster bench = new BenchmarkCluster(folder.resolve("original"))) {
            Processes.timeBaseline(BareAdmin.class, bench.servers(), "create", topics, 1);
            fill(bench);
            backUp(bench);
        }
        table.compare(
                String.format(Locale.ROOT, "`restore` of %,d topics and groups, 40 ms away", topics),
                CREATING,
                topics,
                "topics/s",
                () -> onNewBroker(servers -> Processes.time("restore", archive, "--bootstrap-server", servers)),
                () -> onNewBroker(
                        servers -> Processes.timeBaseline(BareAdmin.class, servers, "create", topics, FAR_CLIENTS)));
    }

    private double onNewBroker(FarWork work) throws IOException {
        Checkout.deleteTree(folder.resolve("new"));
        try (BenchmarkCluster bench = new BenchmarkCluster(folder.resolve("new"))) {
            BenchmarkCluster.settle();
            double seconds = work.seconds(bench.farServers());
            if (Clients.get(bench.kafka().admin().listGroups().all()).size() != topics) {
                throw new IOException("The cluster lacks some groups");
            }
            return seconds;
        }
    }

    private void fill(BenchmarkCluster bench) {
        try (KafkaProducer<byte[], byte[]> producer = bench.kafka().producer(Map.of("retry.backoff.ms", "1"))) {
            for (int i = 0; i < 20 * topics; i++) {
                ArchivedRecord record = workload.record(0, i);
                Future<RecordMetadata> unused =
                        producer.send(new ProducerRecord<>("topic-" + i / 20, i % 2, record.key(), record.value()));
            }
        }
    }

    private double backUp(BenchmarkCluster bench) throws IOException {
        return Processes.time("backup", archive, "--bootstrap-server", bench.servers());
    }
}
