package io.logreel.examples.local;

import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.Uuid;

/** A KRaft broker with its files in one folder. */
public final class LocalBroker implements Broker {
    /** What a cluster of one needs, and what makes it quick to answer. */
    public static final Map<String, String> SINGLE_NODE = Map.of(
            "offsets.topic.replication.factor",
            "1",
            "offsets.topic.num.partitions",
            "1",
            "transaction.state.log.replication.factor",
            "1",
            "transaction.state.log.min.isr",
            "1",
            "transaction.state.log.num.partitions",
            "1",
            "group.initial.rebalance.delay.ms",
            "0",
            "group.min.session.timeout.ms",
            "1000",
            "log.cleaner.dedupe.buffer.size",
            "8388608",
            "log.cleaner.backoff.ms",
            "500",
            "auto.create.topics.enable",
            "false");

    /** The name of the listener that is advertised at the address of {@link #proxy}. */
    public static final String PROXIED = "PROXIED";

    /** A broker runs only Kafka's own classes, and starts sooner without verifying them. */
    private static final String[] UNVERIFIED = {"-XX:+UnlockDiagnosticVMOptions", "-XX:-BytecodeVerificationRemote"};

    /** A broker's place in its cluster. Node 1 is the only controller too. */
    record Node(int id, Uuid clusterId, String controller) {}

    private final int id;
    private final Path folder;
    private final Jvm jvm;
    private final String address;
    private final Path properties;
    private final int proxyPort;
    private final int proxiedPort;
    private KafkaProxy proxy;
    private ChildProcess process;

    private LocalBroker(int id, Path folder, Jvm jvm, String address, Path properties, int proxyPort, int proxiedPort)
            throws IOException {
        this.id = id;
        this.folder = folder;
        this.jvm = jvm;
        this.address = address;
        this.properties = properties;
        this.proxyPort = proxyPort;
        this.proxiedPort = proxiedPort;
        this.proxy = new KafkaProxy(proxyPort, proxiedPort);
        this.process = launch();
    }

    public static LocalBroker start(Path folder) throws IOException {
        return start(folder, Jvm.quick(), Map.of());
    }

    /** In {@code settings}, a value of {@code listeners} is added to the usual ones. */
    public static LocalBroker start(Path folder, Jvm jvm, Map<String, String> settings) throws IOException {
        return start(folder, jvm, settings, new Node(1, Uuid.randomUuid(), Ports.HOST + ":" + Ports.free()));
    }

    static LocalBroker start(Path folder, Jvm jvm, Map<String, String> settings, Node node) throws IOException {
        String address = Ports.HOST + ":" + Ports.free();
        String listeners =
                "PLAINTEXT://" + address + (settings.containsKey("listeners") ? "," + settings.get("listeners") : "");
        int proxyPort = Ports.free();
        int proxiedPort = Ports.free();
        String proxied = "," + PROXIED + "://" + Ports.HOST + ":";
        Map<String, String> all = new HashMap<>(SINGLE_NODE);
        // Or a broker that was killed could not come back for nine seconds.
        all.putAll(Map.of("broker.heartbeat.interval.ms", "500", "broker.session.timeout.ms", "4000"));
        all.putAll(Map.of(
                "share.coordinator.state.topic.replication.factor", "1",
                "share.coordinator.state.topic.min.isr", "1",
                "share.coordinator.state.topic.num.partitions", "1",
                "group.streams.initial.rebalance.delay.ms", "0"));
        all.putAll(settings);
        all.putAll(Map.of(
                "process.roles",
                node.id() == 1 ? "broker,controller" : "broker",
                "node.id",
                String.valueOf(node.id()),
                "controller.quorum.voters",
                "1@" + node.controller(),
                "controller.listener.names",
                "CONTROLLER",
                "listener.security.protocol.map",
                "CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,SSL:SSL," + PROXIED + ":PLAINTEXT",
                "listeners",
                listeners + proxied + proxiedPort + (node.id() == 1 ? ",CONTROLLER://" + node.controller() : ""),
                "advertised.listeners",
                listeners + proxied + proxyPort,
                "log.dirs",
                folder.resolve("data").toString()));
        Path properties = Jvm.writeProperties(folder.resolve("server.properties"), all);
        jvm.withOptions(UNVERIFIED)
                .start(
                        folder,
                        "kafka.tools.StorageTool",
                        "format",
                        "--cluster-id=" + node.clusterId(),
                        "--config",
                        properties.toString())
                .awaitSuccess();
        return new LocalBroker(node.id(), folder, jvm, address, properties, proxyPort, proxiedPort);
    }

    @Override
    public String bootstrapServers() {
        return address;
    }

    /** Another way to this broker. A client that starts there stays there. */
    public KafkaProxy proxy() {
        return proxy;
    }

    /** Where its partition folders are. */
    public Path dataFolder() {
        return folder.resolve("data");
    }

    public ChildProcess process() {
        return process;
    }

    /** Starts it again on the same files and ports, killing it first if it is running. */
    public void restart() throws IOException {
        close();
        proxy = new KafkaProxy(proxyPort, proxiedPort);
        process = launch();
    }

    @Override
    public void close() {
        process.close();
        proxy.close();
    }

    private ChildProcess launch() throws IOException {
        ChildProcess child = jvm.withOptions(UNVERIFIED).start(folder, "kafka.Kafka", properties.toString());
        try (Admin admin = Admin.create(Map.of(
                "bootstrap.servers",
                address,
                "reconnect.backoff.max.ms",
                "100",
                "default.api.timeout.ms",
                "1000",
                "request.timeout.ms",
                "1000"))) {
            Wait.until("the broker to start", () -> {
                child.checkAlive();
                return admin.describeCluster()
                        .nodes()
                        .toCompletionStage()
                        .handle((nodes, failure) ->
                                failure == null && nodes.stream().anyMatch(node -> node.id() == id))
                        .toCompletableFuture()
                        .join();
            });
            return child;
        } catch (IOException e) {
            child.close();
            proxy.close();
            throw e;
        }
    }
}
