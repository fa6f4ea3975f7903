package io.logreel.examples.demo;

import io.logreel.examples.local.ChildProcess;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.OrderCounter;
import io.logreel.examples.local.OrderFlow;
import io.logreel.examples.local.Wait;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import java.io.IOException;
import java.nio.file.Path;

/** A Kafka Streams application that is at work when the cluster is destroyed, and the proof that it misses no input. */
final class StreamsDemo {
    static final String NAME = "orders";

    private final OrderFlow orders;
    private final ChildProcess application;

    /** Returns once output is flowing. */
    StreamsDemo(DemoCluster stage, Path folder) throws IOException {
        Demo.say(
                "Starting a Kafka Streams application with a repartition topic and a state store, on 2,000 orders a second");
        orders = new OrderFlow(stage.clients(), NAME);
        application = OrderCounter.start(folder, stage.bootstrapServers(), NAME);
        Wait.until("the application's first output", () -> {
            application.checkAlive();
            return stage.clients().endOffsets(NAME + "-out").values().stream().allMatch(end -> end > 1000);
        });
    }

    /** After the cluster has gone. */
    void kill() {
        application.close();
        orders.close();
    }

    /** @param folder a new one: the old local state knows offsets that mean something else now */
    static void check(Clients kafka, String bootstrapServers, Path archive, Path folder) throws IOException {
        long archived = 0;
        for (ArchivedPartition partition :
                Archive.open(archive).topic(NAME + "-in").orElseThrow().partitions()) {
            archived += partition.snapshot().recordCount();
        }
        Demo.say("Starting the application again, without its local state");
        try (ChildProcess again = OrderCounter.start(folder, bootstrapServers, NAME)) {
            OrderFlow.awaitProcessed(kafka, NAME, again);
        }
        OrderFlow.Audit audit = OrderFlow.audit(kafka, NAME);
        if (audit.orders() != archived || audit.missing() > 0 || audit.undercounted() > 0) {
            throw new IOException(
                    "Input was LOST. The archive has " + archived + " orders, and the audit found " + audit + ".");
        }
        Demo.say(
                "Every one of the %,d archived orders reached the output. %,d were processed twice, as they came after the checkpoint.",
                archived, audit.repeated());
    }
}
