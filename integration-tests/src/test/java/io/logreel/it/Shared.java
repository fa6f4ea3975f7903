package io.logreel.it;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.logreel.examples.local.Broker;
import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.Jvm;
import io.logreel.examples.local.KafkaProxy;
import io.logreel.examples.local.LocalBroker;
import io.logreel.examples.local.LocalBucket;
import io.logreel.examples.local.LocalCluster;
import io.logreel.examples.local.LocalWorker;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The broker and the worker that most tests share. Each starts on first use, and ends with the JVM. */
final class Shared {
    /** Under the build folder, so that logs can be read after a failure. */
    static final Path FOLDER = Checkout.home()
            .resolve("integration-tests/target/clusters")
            .resolve(System.getProperty("logreel.fork", "fork"));

    static final Jvm OLDEST = new Jvm(
            Checkout.home().resolve("examples/kafka-oldest/target/lib"),
            Jvm.quick().options(),
            List.of());

    private static Broker broker;
    private static Clients clients;
    private static LocalWorker worker;
    private static SecureBroker second;
    private static LocalBucket bucket;

    static {
        try {
            Checkout.deleteTree(FOLDER);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        org.awaitility.Awaitility.setDefaultTimeout(Duration.ofSeconds(90));
        org.awaitility.Awaitility.pollInSameThread();
    }

    private Shared() {}

    static Broker newBroker(String name) throws IOException {
        return "container".equals(System.getProperty("logreel.broker"))
                ? new ContainerBroker()
                : LocalBroker.start(FOLDER.resolve(name));
    }

    static synchronized String servers() throws IOException {
        if (broker == null) {
            broker = newBroker("broker");
            clients = new Clients(broker.bootstrapServers());
        }
        return broker.bootstrapServers();
    }

    /** Another way to the shared broker. A test that uses it resets it. */
    static synchronized KafkaProxy proxy() throws IOException {
        servers();
        assumeTrue(broker instanceof LocalBroker, "A broker in a container has no proxy.");
        return ((LocalBroker) broker).proxy();
    }

    static synchronized Clients kafka() throws IOException {
        servers();
        return clients;
    }

    /** Another cluster, which also has ACLs and a listener for SASL over TLS. */
    static synchronized SecureBroker second() throws IOException {
        if (second == null) {
            second = new SecureBroker(FOLDER.resolve("second"));
        }
        return second;
    }

    static synchronized LocalBucket bucket() throws IOException {
        if (bucket == null) {
            bucket = new LocalBucket(FOLDER.resolve("bucket"));
        }
        return bucket;
    }

    /** With exactly-once source support, as shipped. */
    static synchronized LocalWorker worker() throws IOException {
        if (worker == null) {
            worker = LocalWorker.distributed(FOLDER.resolve("worker"), Jvm.quick(), servers(), Map.of());
        }
        return worker;
    }

    /** A worker of another group, which soon notices a dead peer. On the same broker, unless the settings name another. */
    static LocalWorker newWorker(String name, String group, Jvm jvm, Map<String, String> settings) throws IOException {
        Map<String, String> all = new HashMap<>(Map.of(
                "group.id",
                group,
                "config.storage.topic",
                group + "-a",
                "offset.storage.topic",
                group + "-b",
                "status.storage.topic",
                group + "-c",
                "session.timeout.ms",
                "4000",
                "heartbeat.interval.ms",
                "500",
                "consumer.session.timeout.ms",
                "4000",
                "consumer.heartbeat.interval.ms",
                "500"));
        all.putAll(settings);
        return LocalWorker.distributed(
                FOLDER.resolve(name), jvm, settings.containsKey("bootstrap.servers") ? "" : servers(), all);
    }

    /** On three brokers. */
    static LocalWorker newWorker(String name, String group, LocalCluster cluster) throws IOException {
        return newWorker(
                name,
                group,
                Jvm.quick(),
                Map.of(
                        "bootstrap.servers",
                        cluster.bootstrapServers(),
                        "config.storage.replication.factor",
                        "3",
                        "offset.storage.replication.factor",
                        "3",
                        "status.storage.replication.factor",
                        "3"));
    }
}
