package io.logreel.examples.demo;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.LocalBroker;
import io.logreel.examples.local.LocalBucket;
import io.logreel.examples.local.LocalWorker;
import io.logreel.examples.local.Ports;
import io.logreel.examples.local.SeparateWorkers;
import io.logreel.examples.local.Wait;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Identity;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.storage.ArchivedPartition;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;

/** Workers that share nothing but a bucket, through the loss of one, a freeze of another, and then the loss of everything. */
final class WorkersDemo {
    private static final String PREFIX = "kafka";
    private static final String SINK = "logreel-archive";

    private final Path cluster;
    private final Path key;
    private final Path sinkKey;
    private final int count;
    private final LocalBucket bucket;

    private WorkersDemo(Path folder, int count, LocalBucket bucket) {
        this.cluster = folder.resolve("cluster");
        this.key = folder.resolve("key.txt");
        this.sinkKey = folder.resolve("sink-key.txt");
        this.count = count;
        this.bucket = bucket;
    }

    static void run(Path folder, int count, List<byte[]> events, boolean keepRunning)
            throws IOException, InterruptedException {
        Demo.say(
                "Starting S3Proxy, a Kafka broker and %d Connect workers on %s, each with a disk of its own",
                count, Ports.HOST);
        try (LocalBucket bucket = new LocalBucket(folder.resolve("bucket"))) {
            WorkersDemo demo = new WorkersDemo(folder, count, bucket);
            Lost lost = demo.archiveAndDestroy(events);
            Demo.say("Starting a new, empty cluster");
            try (LocalBroker broker = LocalBroker.start(demo.cluster);
                    Clients kafka = new Clients(broker.bootstrapServers())) {
                demo.logreel("verify");
                demo.logreel("restore", "--bootstrap-server", broker.bootstrapServers());
                lost.topic().check(kafka, demo.pushedEnds(lost.reported()));
                Demo.say("The bucket's objects and the keys are in %s", folder);
                if (keepRunning) {
                    Demo.say("The new cluster is at %s. Press Ctrl-C when you are done.", broker.bootstrapServers());
                    Thread.currentThread().join();
                }
            }
        }
    }

    /** @param reported the offsets that Connect had committed, and so that the sink had called safe */
    private record Lost(LiveTopic topic, Map<TopicPartition, Long> reported) {}

    private Lost archiveAndDestroy(List<byte[]> events) throws IOException {
        String publicKey = Identity.generate(key);
        Identity.generate(sinkKey);
        Lost lost;
        try (LocalBroker broker = LocalBroker.start(cluster.resolve("broker"));
                Clients kafka = new Clients(broker.bootstrapServers());
                SeparateWorkers workers =
                        new SeparateWorkers(cluster, count, broker.bootstrapServers(), "logreel", sinkKey);
                LiveTopic topic = new LiveTopic(kafka, 2 * count, events)) {
            Demo.say(
                    "Archiving a live topic with config/archive-sink-remote-home.json. The sink's own key opens no record.");
            workers.worker(1).rest().create(sink(broker.bootstrapServers(), publicKey));
            Wait.until("a task on each worker", () -> {
                workers.worker(1).rest().checkNotFailed(SINK);
                return workers.running(SINK, 1).size() == count;
            });
            awaitPushed(kafka, workers.worker(1));
            inflictFaults(kafka, workers);
            topic.commitGroups(kafka);
            awaitCheckpoint();
            lost = new Lost(topic, kafka.committed("connect-" + SINK));
            Demo.say(
                    "Destroying the cluster and all the disks while records are flowing: the bucket is now the only copy");
            workers.close();
            broker.close();
        }
        Checkout.deleteTree(cluster);
        return lost;
    }

    private ConnectorFile sink(String bootstrapServers, String publicKey) throws IOException {
        return SeparateWorkers.onOwnDisks(LocalBucket.pointAt(
                        bucket.port(), ConnectorFile.shipped("archive-sink-remote-home.json"), PREFIX))
                .with("kafka.bootstrap.servers", bootstrapServers)
                .with("tasks.max", count)
                .with("remote.encrypt.to", publicKey)
                .with("remote.interval.ms", "1s")
                .with("snapshot.interval.ms", "2s");
    }

    private static void inflictFaults(Clients kafka, SeparateWorkers workers) throws IOException {
        Demo.say("Killing worker 1, and deleting its disk");
        workers.destroy(1);
        awaitPushed(kafka, workers.worker(3));

        Demo.say("Freezing worker 2 with SIGSTOP");
        Wait.until("a task on worker 2", () -> workers.running(SINK, 3).contains(2));
        workers.worker(2).process().signal("STOP");
        awaitPushed(kafka, workers.worker(3));
        Wait.until("its tasks to move", () -> !workers.running(SINK, 3).contains(2));

        Demo.say("Its partitions have moved. Waking it, with its old copies of them");
        workers.worker(2).process().signal("CONT");
        Wait.until("it to get a task again", () -> workers.running(SINK, 3).contains(2));
        awaitPushed(kafka, workers.worker(3));
    }

    /** Until every partition is in the bucket beyond where it ends now. Connect is told only such offsets. */
    private static void awaitPushed(Clients kafka, LocalWorker worker) throws IOException {
        Map<TopicPartition, Long> ends = kafka.endOffsets(LiveTopic.NAME);
        Wait.until("every partition to be pushed", Duration.ofMillis(300), () -> {
            worker.rest().checkNotFailed(SINK);
            Map<TopicPartition, Long> pushed = kafka.committed("connect-" + SINK);
            return ends.entrySet().stream().allMatch(end -> pushed.getOrDefault(end.getKey(), 0L) > end.getValue());
        });
        Demo.say(
                "  All %d partitions are moving, and %,d records are in the bucket",
                ends.size(),
                kafka.committed("connect-" + SINK).values().stream()
                        .mapToLong(Long::longValue)
                        .sum());
    }

    private void awaitCheckpoint() throws IOException {
        long now = System.currentTimeMillis();
        try (Remote remote = LocalBucket.connect(bucket.port(), PREFIX)) {
            Wait.until("a complete checkpoint", Duration.ofMillis(500), () -> {
                try (RemoteArchive latest = remote.open(OptionalLong.empty(), Identity.read(key))) {
                    return latest.archive()
                            .checkpoints()
                            .newestCompleteAfter(now)
                            .isPresent();
                }
            });
        }
    }

    /** By partition. None may be short of what Connect was told. */
    private List<Long> pushedEnds(Map<TopicPartition, Long> reported) throws IOException {
        List<Long> ends = new ArrayList<>();
        try (Remote remote = LocalBucket.connect(bucket.port(), PREFIX);
                RemoteArchive latest = remote.open(OptionalLong.empty(), Identity.read(key))) {
            for (ArchivedPartition partition :
                    latest.archive().topic(LiveTopic.NAME).orElseThrow().partitions()) {
                long end = partition.snapshot().offsets().to();
                long told = reported.getOrDefault(new TopicPartition(LiveTopic.NAME, partition.number()), 0L);
                if (end < told) {
                    throw new IOException(
                            "%s ENDS at %d in the bucket, but Connect was told %d.".formatted(partition, end, told));
                }
                ends.add(end);
            }
        }
        return ends;
    }

    private void logreel(String command, String... options) throws IOException {
        Checkout.logreel(
                LocalBucket.environment(bucket.port()),
                Stream.concat(
                                Stream.of(command, LocalBucket.url(PREFIX), "--identity", key.toString()),
                                Stream.of(options))
                        .toArray(String[]::new));
    }
}
