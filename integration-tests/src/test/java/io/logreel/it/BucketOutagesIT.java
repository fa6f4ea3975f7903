package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.logreel.connect.sink.ArchiveSinkConnector;
import io.logreel.connect.source.ReplaySourceConnector;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.HttpRelay;
import io.logreel.examples.local.LocalBucket;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Connectors, with the timeouts that they are shipped with, while their bucket fails. */
class BucketOutagesIT extends BucketScenario {
    private static final Duration OUTAGE = Duration.ofSeconds(15);

    private final AtomicInteger refused = new AtomicInteger();

    @Test
    @Tag("long")
    void aSinkOnAnEmptyDiskWaitsOutAnOutageAndThenFindsTheEarlierArchive() throws IOException {
        push(0, 10);
        folder = scratch.resolve("a new disk");
        beginOutageAt(answer -> true);

        assertThat(awaitFailure(start(remoteSink()))).contains("logreel pull");
        assertThat(refused).hasPositiveValue();
        assertThat(folder).doesNotExist();
    }

    @Test
    void aSinkMakesNoArchiveUntilItHasSeenThatTheRemoteIsFreeAndLogsEachReasonThatAPushFailsFor() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        relay.handleWith((request, client) -> refuse(client, "403 InvalidAccessKeyId"));
        String sink = start(remoteSink());
        assertThat(awaitFailure(sink)).contains("none is made", "403 InvalidAccessKeyId");
        assertThat(folder).doesNotExist();

        relay.handleWith(HttpRelay.Request::forwardTo);
        rest().call("POST", "/connectors/" + sink + "/restart?includeTasks=true", null);
        await().until(() -> remote().latestNumber() > 0);

        for (String code : new String[] {"403 First" + topic, "400 Second" + topic + "Reason"}) {
            relay.handleWith((request, client) -> refuse(client, code));
            awaitLog(code + ".");
        }
    }

    @Test
    void aSinkMakesNoArchiveForARemoteWhoseFirstPushDidNotFinish() throws IOException {
        relay.handleWith((request, client) -> {
            if (request.is("PUT", "") && request.body().limit() > 50_000) {
                refuse(client, "403 AccessDenied");
            } else {
                request.forwardTo(client);
            }
        });
        assertThatThrownBy(() -> push(large(1))).hasMessageContaining("Cannot write");
        folder = scratch.resolve("a new disk");

        assertThatThrownBy(() -> new ArchiveSinkConnector().start(remoteSink().config()))
                .hasMessageContaining("give a new remote.url");
        assertThat(folder).doesNotExist();
    }

    @Test
    @Tag("long")
    void aReplayCarriesOnThroughAnOutage() throws IOException {
        push(large(200));
        // Validation reads no records, and of three packs one at the most has other files too.
        AtomicInteger packs = new AtomicInteger();
        beginOutageAt(answer -> answer.length > 1_000_000 && packs.incrementAndGet() > 1);

        awaitComplete(start(remoteSource()), 1);

        assertThat(refused).hasPositiveValue();
        assertSame(kafka.read(topic), large(200));
    }

    @Test
    @Tag("long")
    void aSourceThatStartsInAnOutageWaitsItOut() throws IOException {
        push(0, 10);
        beginOutageAt(answer -> true);
        ReplaySourceConnector source = new ReplaySourceConnector();

        source.start(remoteSource().config());

        assertThat(source.taskConfigs(1))
                .singleElement()
                .satisfies(task -> assertThat(task).containsEntry("remote.version", "1"));
        assertThat(refused).hasPositiveValue();
        source.stop();
    }

    private void beginOutageAt(Predicate<byte[]> isFirstAnswerLost) {
        AtomicReference<Instant> end = new AtomicReference<>();
        relay.handleWith((request, client) -> {
            byte[] answer = request.forward();
            if (isFirstAnswerLost.test(answer)) {
                end.compareAndSet(null, Instant.now().plus(OUTAGE));
            }
            if (end.get() != null && Instant.now().isBefore(end.get())) {
                refused.incrementAndGet();
                refuse(client, "503 SlowDown");
            } else {
                client.write(answer);
            }
        });
    }

    private ConnectorFile remoteSink() throws IOException {
        return LocalBucket.pointAt(relay.port(), sink(), topic).with("remote.interval.ms", 200);
    }

    private ConnectorFile remoteSource() throws IOException {
        return LocalBucket.pointAt(relay.port(), source().without("archive.dir"), topic)
                .with("target.topic", "{topic}");
    }
}
