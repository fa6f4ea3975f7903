package io.logreel.it;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.HttpRelay;
import io.logreel.examples.local.LocalBucket;
import io.logreel.examples.local.Message;
import io.logreel.remote.Prune;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.write.PushOptions;
import io.logreel.storage.Archive;
import io.logreel.storage.model.Mode;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What users of buckets meet. */
class BucketIT extends BucketScenario {
    @Test
    @Tag("long")
    void aListingOfSeveralPagesWithEmptyTokensGivesEachObjectOnce() throws IOException {
        push(0, 10);
        for (int i = 0; i < 1100; i++) {
            Files.writeString(objects.resolve("records/0000000001-" + i), "x");
        }
        assertThat(remote().prune(Duration.ZERO, Mode.PLAN).objects()).isEqualTo(1100);

        relay.handleWith((request, client) -> client.write(new String(request.forward(), ISO_8859_1)
                .replaceAll("(<NextContinuationToken>)[^<]*", "$1")
                .replaceFirst("(?i)Content-Length: \\d+\r\n", "")
                .getBytes(ISO_8859_1)));
        assertThat(remote().prune(Duration.ZERO, Mode.PLAN).objects()).isEqualTo(1100);
        assertThat(relay.requests()).anyMatch(request -> request.contains("start-after"));
    }

    @Test
    void aWriteWhoseAnswerIsLostIsKnownForItsOwn() throws IOException {
        Set<String> seen = ConcurrentHashMap.newKeySet();
        relay.handleWith((request, client) -> request.forwardTo(
                request.is("PUT", "") && seen.add(request.target()) ? OutputStream.nullOutputStream() : client));

        assertThat(push(0, 10).version().number()).isEqualTo(1);
        assertThat(remote().versions()).hasSize(1);
        assertRemoteHas(10);
    }

    @Test
    void twoWritersAtOnceNeverShareAVersion() throws Exception {
        push(0, 10);
        AtomicBoolean first = new AtomicBoolean(true);
        relay.handleWith((request, client) -> {
            if (request.is("PUT", "/versions/") && first.getAndSet(false)) {
                push(20, 30);
                archive(topic, 1, messages(30, 40, 1));
            }
            request.forwardTo(client);
        });

        assertThat(push(10, 20).version().number()).isEqualTo(3);
        assertRemoteHas(40);
    }

    @Test
    void aServerThatIgnoresIfNoneMatchIsFoundOutBeforeAnyPack() throws IOException {
        relay.handleWith((request, client) -> client.write(new String(request.forward(), ISO_8859_1)
                .replaceFirst("(?s)^HTTP/1.1 412.*", "HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n")
                .getBytes(ISO_8859_1)));

        assertThatThrownBy(() -> push(0, 10)).hasMessageContainingAll("ignores If-None-Match", "versioning");
        assertThat(objects.toFile().list()).containsExactly("remote.json");
    }

    @ParameterizedTest
    @ValueSource(strings = {"503 SlowDown", "500 InternalError", "400 ExpiredToken", "cut short", "hangs"})
    @Tag("long")
    void aFaultIsRetriedAndOneThatLastsMakesNoVersion(String fault) throws IOException {
        push(0, 10);
        timeout = Duration.ofSeconds(fault.equals("hangs") ? 4 : 2);
        HttpRelay.Handler spoilt = (request, client) -> {
            switch (fault) {
                case "cut short" -> {
                    byte[] answer = request.forward();
                    client.write(answer, 0, request.is("GET", "") ? answer.length - 5 : 0);
                }
                case "hangs" -> relay.awaitClose();
                default -> refuse(client, fault);
            }
        };
        Set<String> seen = ConcurrentHashMap.newKeySet();
        relay.handleWith((request, client) -> (seen.add(request.head().substring(0, 3)
                                + request.target().contains("/records/"))
                        ? spoilt
                        : (HttpRelay.Handler) HttpRelay.Request::forwardTo)
                .answer(request, client));
        push(10, 20);
        assertRemoteHas(20);

        relay.handleWith((request, client) -> {
            if (request.is("PUT", "/records/")) {
                if (!fault.equals("cut short")) {
                    spoilt.answer(request, client);
                }
            } else {
                request.forwardTo(client);
            }
        });
        assertThatThrownBy(() -> push(20, 30)).hasMessageContainingAll("Cannot write", "/records/", "attempts");
        assertThat(remote().latestNumber()).isEqualTo(2);
    }

    @Test
    void aBucketThatDemandsMd5AndForbidsDeletesAndOverwritesTakesPushes() throws IOException {
        Set<String> written = ConcurrentHashMap.newKeySet();
        relay.handleWith((request, client) -> {
            if (request.is("PUT", "") && !request.head().contains("Content-MD5")) {
                refuse(client, "400 InvalidRequest");
            } else if (request.is("DELETE", "") || (request.is("PUT", "") && !written.add(request.target()))) {
                refuse(client, "403 AccessDenied");
            } else {
                request.forwardTo(client);
            }
        });
        push(0, 10);
        push(10, 20);

        Prune.Result pruned = remote().prune(Duration.ZERO, Mode.EXECUTE);
        assertThat(pruned.refusals())
                .singleElement()
                .asString()
                .contains("Cannot delete", "versions/9999999998-1", "AccessDenied");
        assertThat(pruned.objects() + pruned.versions()).isZero();
        assertRemoteHas(20);
    }

    @Test
    void withAllRecordsInColdStorageLsAndStatusWorkAndARestoreNamesThePacks() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 10, 1));
        run("backup", "--topic", topic).expect(0);
        remote().push(Archive.open(folder), new PushOptions(Recipients.NONE, false, bytes -> {}));
        kafka.deleteTopic(topic);
        relay.handleWith((request, client) -> {
            if (request.is("GET", "/records/")) {
                refuse(client, "403 InvalidObjectState");
            } else if (request.is("GET", "records%2F")) {
                client.write(new String(request.forward(), ISO_8859_1)
                        .replace(">STANDARD<", ">GLACIER<")
                        .replaceFirst("(?i)Content-Length: \\d+\r\n", "")
                        .getBytes(ISO_8859_1));
            } else {
                request.forwardTo(client);
            }
        });
        String[] cold = objects.resolve("records").toFile().list();

        assertThat(onBucket("ls").expect(0)).contains(topic, "10 records");
        onBucket("status").expect(0);
        assertThat(onBucket("verify", "--quick").expect(0)).contains(cold.length + " of them are in cold storage");
        Run restore = onBucket("restore", "--bootstrap-server", Shared.servers());
        assertThat(restore.status()).isNotZero();
        assertThat(restore.err()).contains("cold storage").contains(cold);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void aFalse404OrAFalselyEmptyListingStartsNoSecondRemote(int lies) throws IOException {
        push(0, 10);
        Map<Path, String> before = filesIn(objects.resolve("records"));
        folder = scratch.resolve("another");
        AtomicInteger requests = new AtomicInteger();
        relay.handleWith((request, client) -> {
            int number = requests.incrementAndGet();
            if (lies == 2 && number == 1) {
                client.write("HTTP/1.1 200 OK\r\n\r\n<ListBucketResult></ListBucketResult>".getBytes(UTF_8));
            } else if (number <= 2 * lies - 1) {
                refuse(client, "404 NoSuchKey");
            } else {
                request.forwardTo(client);
            }
        });

        assertThatThrownBy(() -> push(0, 5)).hasMessageContaining("another archive");
        assertThat(filesIn(objects.resolve("records"))).isEqualTo(before);
    }

    @Test
    void theSinkArchivesThroughAnOutagePurgesOnlyWhatIsPushedAndTheSourceReplaysFromTheBucket() throws IOException {
        Path key = scratch.resolve("key.txt");
        List<Message> all = aged(Duration.ofDays(21), messages(0, 3000, 1));
        kafka.createTopic(topic, 1, Map.of("retention.ms", "-1"));
        kafka.send(topic, all.subList(0, 1000));
        ConnectorFile sink = LocalBucket.pointAt(
                        relay.port(),
                        ConnectorFile.shipped("archive-sink-remote.json", folder, Shared.servers(), topic),
                        topic)
                .named("sink-" + topic)
                .with("remote.encrypt.to", Identity.generate(key))
                .with("remote.interval.ms", 200)
                .with("commit.interval.ms", 100)
                .with("segment.bytes", "4KiB")
                .with("changeset.bytes", "2KiB");
        start(sink);
        await().ignoreExceptions()
                .until(() -> partition(0).snapshot().offsets().from() > 0
                        && partition(0).endOffset() == 1000);

        relay.handleWith((request, client) -> refuse(client, "403 InvalidAccessKeyId"));
        await().until(() -> metric("remote_failing") == 1);
        kafka.send(topic, all.subList(1000, 3000));
        await().until(() -> partition(0).endOffset() == 3000 && metric("remote_age_seconds") > 3);
        assertThat(partition(0).snapshot().offsets().from()).isLessThanOrEqualTo(1000);
        relay.handleWith(HttpRelay.Request::forwardTo);
        await().until(() -> metric("remote_failing") == 0
                && partition(0).snapshot().offsets().from() > 2000);
        delete(sink.name());

        folder = scratch.resolve("a new disk");
        assertThat(awaitFailure(start(sink.with("archive.dir", folder).named("again-" + topic))))
                .contains("logreel pull");
        assertThat(folder).doesNotExist();

        awaitComplete(
                start(LocalBucket.pointAt(relay.port(), ConnectorFile.shipped("replay-source-remote.json"), topic)
                        .named("source-" + topic)
                        .with("topics", topic)
                        .with("kafka.bootstrap.servers", Shared.servers())
                        .with("remote.identity", key)
                        .with("target.topic", "copy.{topic}")),
                1);
        assertSame(kafka.read("copy." + topic), all);
        assertThat(Shared.worker().process().log()).doesNotContain(LocalBucket.SECRET, "AGE-SECRET-KEY");
    }

    @Test
    void theDocsCommandsWorkOnABucketAndAgeAloneGetsALogBack() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 500, 1));
        kafka.commit(topic, topic, Map.of(0, 77L));
        run("backup", "--topic", topic).expect(0);
        kafka.deleteTopic(topic);
        Map<String, Object> names = Map.of(
                "/var/lib/logreel",
                folder,
                "s3://backups/kafka",
                LocalBucket.url(topic),
                "new-kafka:9092",
                Shared.servers());

        assertThat(shell(DocsScript.script("remote.md", "Pushing and restoring", names)))
                .contains("as version 1, encrypted", "Restored 500 records");
        assertSame(kafka.read(topic), messages(0, 500, 1));
        assertThat(offsets(kafka, topic)).containsEntry(topic + "-0", 77L);

        org.junit.jupiter.api.Assumptions.assumeTrue(
                Run.of("sh", "-c", "command -v age").status() == 0, "age is not installed");
        shell(DocsScript.script("remote.md", "Without Logreel", Map.of("/mnt/objects", objects)));
        Path log = partition(0).snapshot().segments().get(0).log();
        assertThat(scratch.resolve("recovered").resolve(folder.relativize(log))).hasSameBinaryContentAs(log);
    }

    private Run onBucket(String command, String... options) throws IOException {
        ProcessBuilder builder = commandLine(command, (Object[]) options);
        builder.command(builder.command().stream()
                .map(word -> word.equals(folder.toString()) ? LocalBucket.url(topic) : word)
                .toList());
        builder.environment().putAll(LocalBucket.environment(relay.port()));
        return Run.of(builder);
    }

    private String shell(String script) throws IOException {
        ProcessBuilder builder = new ProcessBuilder("bash", "-ec", script).directory(scratch.toFile());
        builder.environment().putAll(LocalBucket.environment(Shared.bucket().port()));
        return Run.of(builder).expect(0);
    }

    private double metric(String name) throws IOException {
        return Shared.worker().process().metrics().stream()
                .filter(line -> line.contains("type=sink,") && line.contains("sink-" + topic) && line.contains(name))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                .sum();
    }
}
