package io.logreel.examples.demo;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.LocalBucket;
import io.logreel.examples.local.Wait;
import io.logreel.remote.format.Identity;
import io.logreel.storage.Archive;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;

/** A bucket that the sink pushes to with only a public key, and that is all there is after the disaster. */
final class RemoteDemo implements AutoCloseable {
    private static final String PREFIX = "kafka";

    private final LocalBucket bucket;
    private final Path identity;
    private final String publicKey;

    RemoteDemo(Path folder, Path identity) throws IOException {
        Demo.say("Starting S3Proxy, and making a key. The sink gets only its public half.");
        this.bucket = new LocalBucket(folder);
        this.identity = identity;
        this.publicKey = Identity.generate(identity);
    }

    ConnectorFile sink(Path archive, String bootstrapServers) throws IOException {
        return LocalBucket.pointAt(
                        bucket.port(),
                        ConnectorFile.shipped("archive-sink-remote.json", archive, bootstrapServers, ""),
                        PREFIX)
                .with("remote.encrypt.to", publicKey)
                .with("remote.interval.ms", "1s");
    }

    /** Until the bucket has all that the archive has now. */
    static void awaitPushed(Path archive) throws IOException {
        long now = System.currentTimeMillis();
        Wait.until("a push", () -> Archive.open(archive).pushes().stream().anyMatch(push -> push.completeAt() > now));
    }

    void logreel(String command, String... options) throws IOException {
        Checkout.logreel(
                LocalBucket.environment(bucket.port()),
                Stream.concat(
                                Stream.of(command, LocalBucket.url(PREFIX), "--identity", identity.toString()),
                                Stream.of(options))
                        .toArray(String[]::new));
    }

    @Override
    public void close() {
        bucket.close();
    }
}
