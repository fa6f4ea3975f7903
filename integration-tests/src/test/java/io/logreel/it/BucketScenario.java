package io.logreel.it;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.examples.local.HttpRelay;
import io.logreel.examples.local.LocalBucket;
import io.logreel.examples.local.Message;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.write.PushOptions;
import io.logreel.remote.write.PushResult;
import io.logreel.storage.Archive;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** S3Proxy behind a relay that stages faults, and a remote of the test's own in it. */
abstract class BucketScenario extends Scenario {
    HttpRelay relay;
    URI endpoint;
    Path objects;

    Duration timeout = Duration.ofSeconds(20);

    @BeforeEach
    void startRelay() throws IOException {
        relay = new HttpRelay(Shared.bucket().port());
        endpoint = URI.create(LocalBucket.endpoint(relay.port()));
        objects = Shared.bucket().folder(topic);
    }

    @AfterEach
    void stopRelay() throws IOException {
        relay.close();
    }

    Remote remote() throws IOException {
        return Remote.connect(
                RemoteUrl.parse(LocalBucket.url(topic)),
                new BucketSettings(
                        Optional.of(endpoint),
                        Optional.of(LocalBucket.REGION),
                        Optional.of(new BucketSettings.Keys(LocalBucket.KEY_ID, LocalBucket.SECRET)),
                        timeout));
    }

    PushResult push(int from, int to) throws IOException {
        return push(messages(from, to, 1));
    }

    PushResult push(List<Message> messages) throws IOException {
        archive(topic, 1, messages);
        try (Remote remote = remote()) {
            return remote.push(Archive.open(folder), new PushOptions(Recipients.NONE, false, bytes -> {}));
        }
    }

    void assertRemoteHas(int records) throws IOException {
        assertRemoteHas(messages(0, records, 1));
    }

    void assertRemoteHas(List<Message> expected) throws IOException {
        try (Remote remote = remote();
                RemoteArchive opened = remote.open(OptionalLong.empty(), Identity.NONE)) {
            assertSame(read(opened.archive().topic(topic).orElseThrow()), expected);
        }
    }

    /** Of 100 kB each, which do not compress. */
    static List<Message> large(int count) {
        Random random = new Random(count);
        return IntStream.range(0, count)
                .mapToObj(i -> {
                    byte[] value = new byte[100_000];
                    random.nextBytes(value);
                    return Message.of(0, NOW + i, bytes("key-" + i), value);
                })
                .toList();
    }

    static void refuse(OutputStream client, String statusAndCode) throws IOException {
        String body = "<Error><Code>" + statusAndCode.substring(4) + "</Code></Error>";
        client.write(("HTTP/1.1 " + statusAndCode + "\r\nContent-Length: " + body.length() + "\r\n\r\n" + body)
                .getBytes(UTF_8));
    }
}
