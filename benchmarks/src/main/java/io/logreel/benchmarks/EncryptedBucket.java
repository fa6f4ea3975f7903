package io.logreel.benchmarks;

import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.HttpRelay;
import io.logreel.examples.local.LocalBucket;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Identity;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.model.WriterOptions;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** S3Proxy behind a relay that counts and delays, with a key for the records and one for writers. */
final class EncryptedBucket implements AutoCloseable {
    /** @param bytes of all answers, with their headers */
    record Cost(double seconds, List<String> requests, long bytes) {}

    private final Path folder;
    private final String publicKey;
    private final String writersPublicKey;
    private final LocalBucket bucket;
    private final HttpRelay relay;
    private final LongAdder answered = new LongAdder();
    private volatile Duration latency = Duration.ZERO;

    EncryptedBucket(Path folder) throws IOException {
        this.folder = Files.createDirectories(folder);
        publicKey = Identity.generate(identity());
        writersPublicKey = Identity.generate(writersIdentity());
        bucket = new LocalBucket(folder.resolve("bucket"));
        relay = new HttpRelay(bucket.port());
        relay.handleWith((request, client) -> {
            LockSupport.parkNanos(latency.toNanos());
            request.forwardTo(new FilterOutputStream(client) {
                @Override
                public void write(byte[] bytes, int start, int length) throws IOException {
                    answered.add(length);
                    out.write(bytes, start, length);
                }
            });
        });
    }

    static BucketSettings settings(int port) {
        return new BucketSettings(
                Optional.of(URI.create(LocalBucket.endpoint(port))),
                Optional.of(LocalBucket.REGION),
                Optional.of(new BucketSettings.Keys(LocalBucket.KEY_ID, LocalBucket.SECRET)),
                BucketSettings.USUAL.timeout());
    }

    void setLatency(Duration roundTrip) {
        latency = roundTrip;
    }

    int port() {
        return relay.port();
    }

    /** Opens everything. */
    Path identity() {
        return folder.resolve("key.txt");
    }

    Path writersIdentity() {
        return folder.resolve("writer.txt");
    }

    String publicKey() {
        return publicKey;
    }

    Path objects(String prefix) {
        return bucket.folder(prefix);
    }

    /** The same objects without S3Proxy, for setting up. */
    String shortcut(String prefix) throws IOException {
        return "file://" + Files.createDirectories(objects(prefix));
    }

    long latestNumber(String prefix) throws IOException {
        try (Remote remote = Remote.connect(RemoteUrl.parse(shortcut(prefix)), BucketSettings.USUAL)) {
            return remote.latestNumber();
        }
    }

    /** Without the relay. */
    ConnectorFile pointAt(ConnectorFile sink, String prefix) {
        return LocalBucket.pointAt(bucket.port(), sink, prefix)
                .with("remote.encrypt.to", publicKey)
                .with("remote.identity", writersIdentity());
    }

    SimulatedTask task(String url) throws IOException {
        return task(url, WriterOptions.DEFAULTS);
    }

    SimulatedTask task(String url, WriterOptions options) throws IOException {
        return new SimulatedTask(url, port(), publicKey, writersIdentity(), folder.resolve("disk"), options);
    }

    /** In a process of its own, with a heap of 256 MiB. */
    Cost runTask(String url, Workload workload, SimulatedTask.Job job) throws IOException {
        Path sample = workload.writeSample(folder);
        return measure(() -> Processes.timeBaseline(
                SimulatedTask.class,
                url,
                port(),
                publicKey,
                writersIdentity(),
                folder.resolve("disk"),
                sample,
                job.topics(),
                job.partitionsEach(),
                job.pushes(),
                job.changed()));
    }

    Cost push(Path archive, String prefix) throws IOException {
        return run(
                Map.of(),
                "push",
                archive,
                LocalBucket.url(prefix),
                "--encrypt-to",
                publicKey,
                "--encrypt-metadata-to",
                writersPublicKey);
    }

    /** Runs a command on a remote, with no temporary folder but for zstd's library. */
    Cost read(String command, String prefix, Object... more) throws IOException {
        return run(
                Map.of(
                        "LOGREEL_OPTS",
                        Objects.requireNonNullElse(System.getenv("LOGREEL_OPTS"), "") + " -Djava.io.tmpdir="
                                + folder.resolve("none") + " -DZstdTempFolder=" + folder),
                Stream.concat(Stream.of(command, LocalBucket.url(prefix), "--identity", identity()), Stream.of(more))
                        .toArray());
    }

    @Override
    public void close() throws IOException {
        try (bucket) {
            relay.close();
        }
    }

    Cost measure(Table.Work work) throws IOException {
        relay.requests().clear();
        answered.reset();
        double seconds = Table.time(work);
        return new Cost(seconds, List.copyOf(relay.requests()), answered.sum());
    }

    private Cost run(Map<String, String> more, Object... args) throws IOException {
        Map<String, String> environment = new HashMap<>(LocalBucket.environment(port()));
        environment.putAll(more);
        return measure(() -> Processes.await(Processes.logreelWith(environment, args)));
    }
}
