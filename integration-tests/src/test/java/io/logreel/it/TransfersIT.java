package io.logreel.it;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.examples.local.HttpRelay;
import io.logreel.examples.local.LocalBucket;
import io.logreel.examples.local.Message;
import io.logreel.examples.local.Ports;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Faults on the way to a bucket and back. Requests are chosen by method and size, so the remote's format does not matter. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class TransfersIT extends BucketScenario {
    /** More than the buffers of two sockets hold, so that a write blocks. */
    private static final int LARGE_BYTES = 6_000_000;

    private static final String PASSWORD = "made-up";

    private final Properties systemProperties =
            (Properties) System.getProperties().clone();

    @AfterEach
    void forgetTrustStore() {
        System.setProperties(systemProperties);
    }

    @ParameterizedTest
    @ValueSource(strings = {"http", "https"})
    @Tag("long")
    void everyUploadWithAFlippedBitIsRefusedAndSentAgain(String scheme) throws Exception {
        use(scheme);
        Map<String, Integer> tries = new ConcurrentHashMap<>();
        List<String> answers = new CopyOnWriteArrayList<>();
        relay.handleWith((request, client) -> {
            if (request.is("PUT", "") && tries.merge(request.target(), 1, Integer::sum) <= 2) {
                request.body().array()[request.body().limit() / 2] ^= 1;
                byte[] answer = request.forward();
                answers.add(new String(answer, ISO_8859_1));
                client.write(answer);
            } else {
                request.forwardTo(client);
            }
        });

        push(0, 10);

        assertThat(answers).isNotEmpty().allMatch(answer -> answer.startsWith(" 400 ", 8));
        assertRemoteHas(10);
    }

    @ParameterizedTest
    @ValueSource(strings = {"http", "https"})
    @Tag("long")
    void anUploadThatStallsIsSentAgainAndOneThatAlwaysDoesIsNamed(String scheme) throws Exception {
        use(scheme);
        timeout = Duration.ofSeconds(12);
        List<Message> messages = large(160);
        AtomicInteger uploads = new AtomicInteger();
        relay.stallUploads(bytes -> bytes > LARGE_BYTES && uploads.incrementAndGet() == 1);
        push(messages.subList(0, 80));
        assertThat(uploads).hasValueGreaterThan(1);

        relay.stallUploads(bytes -> bytes > LARGE_BYTES);
        assertThatThrownBy(() -> push(messages.subList(80, 160)))
                .hasMessageContainingAll("Cannot write", "attempts", "no progress for 3000 ms");
        assertRemoteHas(messages.subList(0, 80));
    }

    @ParameterizedTest
    @ValueSource(strings = {"http", "https"})
    @Tag("long")
    void aDownloadThatStallsHalfwayIsFetchedAgain(String scheme) throws Exception {
        use(scheme);
        timeout = Duration.ofSeconds(12);
        push(large(20));
        AtomicInteger downloads = new AtomicInteger();
        relay.handleWith((request, client) -> {
            byte[] answer = request.forward();
            if (answer.length > 50_000 && downloads.incrementAndGet() == 1) {
                client.write(answer, 0, answer.length / 2);
                relay.awaitClose();
            } else {
                client.write(answer);
            }
        });

        assertRemoteHas(large(20));
        assertThat(downloads).hasValueGreaterThan(1);
    }

    @Test
    void theProxyInTheEnvironmentIsUsedWithItsLogin() throws IOException {
        archive(topic, 1, messages(0, 10, 1));
        Set<String> heads = ConcurrentHashMap.newKeySet();
        relay.handleWith((request, client) -> {
            heads.add(request.head());
            request.forwardTo(client);
        });
        ProcessBuilder push = commandLine("push", LocalBucket.url(topic));
        push.environment().keySet().removeIf(name -> name.matches("(?i).*_proxy"));
        push.environment().putAll(LocalBucket.environment(Shared.bucket().port()));
        push.environment().put("http_proxy", "http://me:%s@%s:%d".formatted(PASSWORD, Ports.HOST, relay.port()));

        Run.of(push).expect(0);

        String login = Base64.getEncoder().encodeToString(bytes("me:" + PASSWORD));
        assertThat(heads).isNotEmpty().allMatch(head -> head.contains("Basic " + login));
        assertRemoteHas(10);
    }

    private void use(String scheme) throws IOException, GeneralSecurityException {
        if (scheme.equals("http")) {
            return;
        }
        Path store = scratch.resolve("store.p12");
        SecureBroker.makeCertificate(store, PASSWORD);
        KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(KeyStore.getInstance(store.toFile(), PASSWORD.toCharArray()), PASSWORD.toCharArray());
        SSLContext tls = SSLContext.getInstance("TLS");
        tls.init(keys.getKeyManagers(), null, null);
        relay.close();
        relay = new HttpRelay(Shared.bucket().port(), tls.getServerSocketFactory());
        endpoint = URI.create("https://" + Ports.HOST + ":" + relay.port());
        System.setProperty("javax.net.ssl.trustStore", store.toString());
        System.setProperty("javax.net.ssl.trustStorePassword", PASSWORD);
    }
}
