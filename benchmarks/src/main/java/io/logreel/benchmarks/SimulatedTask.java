package io.logreel.benchmarks;

import static java.util.Objects.requireNonNull;

import io.logreel.remote.Remote;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.home.LiveArchive;
import io.logreel.remote.home.RemoteHome;
import io.logreel.remote.home.WriterKeys;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.home.Claim;
import io.logreel.storage.home.Home;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.SegmentSummary;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What a sink's task does with {@code archive.home=remote}, without Kafka. It pushes when it is told to. */
final class SimulatedTask implements AutoCloseable {
    /** @param changed how many of the partitions, in turn, get three records before each push */
    record Job(int topics, int partitionsEach, int pushes, int changed) {}

    private final LiveArchive archive;
    private final RemoteHome home;
    private final ArchiveWriter writer;
    private final List<PartitionWriter> partitions = new ArrayList<>();
    private final List<Long> ends = new ArrayList<>();

    SimulatedTask(String url, int port, String publicKey, Path identity, Path disk, WriterOptions options)
            throws IOException {
        archive = new LiveArchive(
                Remote.connect(RemoteUrl.parse(url), EncryptedBucket.settings(port))
                        .access(),
                WriterKeys.of(Recipients.parse(publicKey), Identity.read(identity)),
                Optional.empty(),
                disk);
        home = new RemoteHome(archive, new RemoteHome.Options(options, Duration.ZERO, Long.MAX_VALUE, outcome -> {}));
        writer = ArchiveWriter.create(home.adjust(options.withoutCommitInterval()));
    }

    /** The arguments are those of {@link EncryptedBucket#runTask}. */
    public static void main(String[] args) throws IOException {
        Workload workload = Workload.readSample(Path.of(args[5]));
        int[] numbers = Stream.of(args).skip(6).mapToInt(Integer::parseInt).toArray();
        Job job = new Job(numbers[0], numbers[1], numbers[2], numbers[3]);
        try (SimulatedTask task = new SimulatedTask(
                args[0],
                Integer.parseInt(args[1]),
                args[2],
                Path.of(args[3]),
                Path.of(args[4]),
                WriterOptions.DEFAULTS)) {
            task.takeOver(topics(job.topics(), job.partitionsEach()));
            for (int push = 0; push < job.pushes(); push++) {
                for (int i = 0; i < job.changed(); i++) {
                    task.append(workload, (push * job.changed() + i) % task.partitions.size(), 3);
                }
                task.push();
            }
        }
    }

    static List<TopicMetadata> topics(int count, int partitionsEach) {
        return IntStream.range(0, count)
                .mapToObj(number -> topic(number, partitionsEach))
                .toList();
    }

    static TopicMetadata topic(int number, int partitions) {
        String name = String.format(Locale.ROOT, "topic-%04d", number);
        return new TopicMetadata(
                name,
                "id-of-" + name,
                "made-up",
                partitions,
                new TopicSettings(1, Map.of(TopicSettings.POLICY, "delete", "retention.ms", "-1")));
    }

    /** Until all of their partitions can be written. */
    void takeOver(List<TopicMetadata> topics) throws IOException {
        List<Home.Wanted> wanted = topics.stream()
                .flatMap(topic -> IntStream.range(0, topic.partitionCount())
                        .mapToObj(number -> new Home.Wanted(topic, 0, number)))
                .toList();
        home.claim(wanted);
        home.takeOver();
        Map<Home.Wanted, Claim> claims = home.claim(wanted);
        for (Home.Wanted each : wanted) {
            Claim claim = requireNonNull(claims.get(each), home::whyWaiting);
            partitions.add(writer.open(claim.partition()));
            ends.add(claim.durableEnd(Long.MAX_VALUE));
        }
    }

    Archive disk() {
        return home.local().orElseThrow();
    }

    void skipTo(int partition, long offset) {
        ends.set(partition, offset);
    }

    /** @param partition counted through all of its topics */
    void append(Workload workload, int partition, int records) throws IOException {
        long end = ends.get(partition);
        for (long offset = end; offset < end + records; offset++) {
            partitions.get(partition).append(workload.record(partition, offset));
        }
        ends.set(partition, end + records);
    }

    void appendToAll(Workload workload, int records) throws IOException {
        for (int partition = 0; partition < partitions.size(); partition++) {
            append(workload, partition, records);
        }
    }

    /** As the connector would, if Kafka had only each partition's last segment. */
    void checkpoint(List<TopicMetadata> topics) throws IOException {
        archive.refresh();
        long now = System.currentTimeMillis();
        List<Checkpoint.Topic> parts = new ArrayList<>();
        for (TopicMetadata topic : topics) {
            List<OffsetRange> held = new ArrayList<>();
            for (ArchivedPartition partition :
                    archive.archive().topic(topic.name()).orElseThrow().partitions()) {
                List<SegmentSummary> segments = partition.snapshot().summaries();
                held.add(segments.get(segments.size() - 1).offsets());
            }
            parts.add(new Checkpoint.Topic(
                            topic.name(), 1, requireNonNull(topic.topicId()), held, new GroupSnapshot(now, Map.of()))
                    .withPolicy(Optional.of("delete")));
        }
        archive.archive().checkpoints().add(new Checkpoint(now, parts));
        archive.synchronize();
    }

    void push() throws IOException {
        writer.commit();
        home.push();
    }

    @Override
    public void close() throws IOException {
        try (home) {
            writer.close();
        }
    }
}
