package io.logreel.examples.demo;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.ChildProcess;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.OrderCounter;
import io.logreel.examples.local.OrderFlow;
import io.logreel.examples.local.Wait;
import io.logreel.storage.Archive;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CheckpointStatus;
import java.io.IOException;
import java.nio.file.Path;

/** An exactly-once Kafka Streams application that is at work when the cluster is destroyed, and the proof that it comes out right. */
final class StreamsDemo {
    static final String NAME = "orders";

    private static final String EXACTLY_ONCE = "processing.guarantee=exactly_once_v2";

    private final OrderFlow orders;
    private final ChildProcess application;

    /** Returns once output is flowing. */
    StreamsDemo(DemoCluster cluster, Path folder) throws IOException {
        Demo.say(
                "Starting an exactly-once Kafka Streams application with a repartition topic and a state store, on 2,000 orders a second");
        orders = new OrderFlow(cluster.clients(), NAME, 2000);
        application = OrderCounter.start(folder, cluster.bootstrapServers(), NAME, EXACTLY_ONCE);
        Wait.until("the application's first output", () -> {
            application.checkAlive();
            return cluster.clients().endOffsets(NAME + "-out").values().stream().allMatch(end -> end > 1000);
        });
    }

    /** Adds checkpoints beside the running sink until one is complete. Kafka Streams can purge what one needs before the sink has it. */
    static void checkpoint(DemoCluster cluster, Path archive) throws IOException {
        CheckpointStatus status;
        do {
            Checkout.logreel("checkpoint", archive.toString(), "--bootstrap-server", cluster.bootstrapServers());
            Wait.until("the sink to catch up", () -> statusOfNewest(archive).state() != CheckpointStatus.State.PENDING);
            status = statusOfNewest(archive);
        } while (!status.isComplete());
    }

    /** After the cluster has gone. */
    void kill() {
        application.close();
        orders.close();
    }

    /** @param folder a new one: the old local state knows offsets that mean something else now */
    static void check(Clients kafka, String bootstrapServers, Path folder) throws IOException {
        Demo.say("Starting the application again, without its local state");
        try (ChildProcess again = OrderCounter.start(folder, bootstrapServers, NAME, EXACTLY_ONCE)) {
            OrderFlow.awaitProcessed(kafka, NAME, again);
        }
        OrderFlow.Audit audit = OrderFlow.audit(kafka, NAME);
        if (audit.orders() == 0 || !audit.equals(new OrderFlow.Audit(audit.orders(), 0, 0, 0, 0))) {
            throw new IOException("The application did NOT come out right: " + audit + ".");
        }
        Demo.say(
                "Every one of the %,d restored orders is in the output exactly once, and every customer's total is exact.",
                audit.orders());
    }

    private static CheckpointStatus statusOfNewest(Path archive) throws IOException {
        Checkpoints checkpoints = Archive.open(archive).checkpoints();
        return checkpoints.statusOfKind(checkpoints
                .read(checkpoints.times(Checkpoint.Kind.EXACTLY_ONCE).last())
                .orElseThrow());
    }
}
