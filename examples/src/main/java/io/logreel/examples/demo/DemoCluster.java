package io.logreel.examples.demo;

import io.logreel.examples.local.Clients;
import io.logreel.examples.local.ConnectRest;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.Jvm;
import io.logreel.examples.local.LocalBroker;
import io.logreel.examples.local.LocalWorker;
import io.logreel.examples.local.Wait;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;

/** A broker and a worker for the demo, with their files in one folder. */
final class DemoCluster implements AutoCloseable {
    private final LocalBroker broker;
    private final LocalWorker worker;
    private final Clients clients;

    DemoCluster(Path folder) throws IOException {
        broker = LocalBroker.start(
                folder.resolve("broker"),
                Jvm.quick(),
                Map.of("log.retention.check.interval.ms", "500", "log.initial.task.delay.ms", "0"));
        worker = LocalWorker.distributed(folder.resolve("worker"), Jvm.quick(), broker.bootstrapServers(), Map.of());
        clients = new Clients(broker.bootstrapServers());
    }

    String bootstrapServers() {
        return broker.bootstrapServers();
    }

    ConnectRest rest() {
        return worker.rest();
    }

    Clients clients() {
        return clients;
    }

    /** Posts one of the files in {@code config/}, and returns the connector's name. */
    String post(String fileName, Path archive, String topics) throws IOException {
        ConnectorFile connector = ConnectorFile.shipped(fileName, archive, bootstrapServers(), topics);
        return post(connector);
    }

    String post(ConnectorFile connector) throws IOException {
        rest().create(connector);
        return connector.name();
    }

    void awaitArchived(String sink, Path archive, long records) throws IOException {
        Wait.until("the records to be archived", () -> {
            rest().checkNotFailed(sink);
            long archived = 0;
            for (ArchivedTopic topic : Archive.openOrCreate(archive).topics()) {
                for (ArchivedPartition partition : topic.partitions()) {
                    archived += partition.snapshot().recordCount();
                }
            }
            return archived >= records;
        });
    }

    @Override
    public void close() {
        broker.close();
        worker.close();
        clients.close();
    }
}
