package io.logreel.examples.local;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.common.Uuid;

/** Three small brokers. Topics have three replicas and need two. Broker 1 is the only controller, and must stay up. */
public final class LocalCluster implements Broker {
    private static final Map<String, String> SETTINGS = Map.of(
            "default.replication.factor", "3",
            "min.insync.replicas", "2",
            "offsets.topic.replication.factor", "3",
            "transaction.state.log.replication.factor", "3",
            "transaction.state.log.min.isr", "2",
            "replica.lag.time.max.ms", "5000",
            "replica.fetch.backoff.ms", "100",
            "leader.imbalance.check.interval.seconds", "5");

    private final List<LocalBroker> brokers;

    private LocalCluster(List<LocalBroker> brokers) {
        this.brokers = brokers;
    }

    public static LocalCluster start(Path folder) throws IOException {
        return start(folder, Jvm.quick().withOptions("-Xmx512m"), Map.of());
    }

    public static LocalCluster start(Path folder, Jvm jvm, Map<String, String> settings) throws IOException {
        Map<String, String> all = new HashMap<>(SETTINGS);
        all.putAll(settings);
        Uuid id = Uuid.randomUuid();
        String controller = Ports.HOST + ":" + Ports.free();
        ExecutorService threads = Executors.newCachedThreadPool();
        List<Future<LocalBroker>> starting = IntStream.rangeClosed(1, 3)
                .mapToObj(node -> threads.submit(() -> LocalBroker.start(
                        folder.resolve("broker-" + node), jvm, all, new LocalBroker.Node(node, id, controller))))
                .toList();
        threads.shutdown();
        List<LocalBroker> brokers = new ArrayList<>();
        for (Future<LocalBroker> broker : starting) {
            brokers.add(Clients.get(broker));
        }
        return new LocalCluster(brokers);
    }

    /** From 1 to 3. */
    public LocalBroker broker(int id) {
        return brokers.get(id - 1);
    }

    /** Starts those that have been killed. */
    public void restartKilled() throws IOException {
        for (LocalBroker broker : brokers) {
            if (!broker.process().isAlive()) {
                broker.restart();
            }
        }
    }

    @Override
    public String bootstrapServers() {
        return brokers.stream().map(LocalBroker::bootstrapServers).collect(Collectors.joining(","));
    }

    @Override
    public void close() {
        brokers.forEach(LocalBroker::close);
    }
}
