package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.Jvm;
import io.logreel.examples.local.LocalWorker;
import io.logreel.examples.local.Message;
import io.logreel.storage.Archive;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Workers of their own, to kill and to freeze. */
@Tag("long")
class WorkerFaultsIT extends Scenario {
    @Test
    void theSinkIsExactlyOnceThroughAFreezeAndAKill() throws IOException {
        kafka.createTopic(topic, 4, Map.of());
        try (LocalWorker one = Shared.newWorker(topic + "-1", topic + "-group", Jvm.quick(), Map.of());
                LocalWorker two = Shared.newWorker(topic + "-2", topic + "-group", Jvm.quick(), Map.of())) {
            ConnectorFile sink = sink().with("tasks.max", 2)
                    .with("segment.bytes", "50KiB")
                    .with("changeset.bytes", "8KiB")
                    .with("snapshot.interval.ms", 300);
            one.rest().create(sink);
            kafka.send(topic, messages(0, 20_000, 4));
            awaitArchived(messages(0, 20_000, 4));
            // A task runs before it has opened its partitions, and the frozen one must hold both of its locks.
            await().until(() -> writtenPartitions(one) == 2 && writtenPartitions(two) == 2);

            kafka.commit(topic, topic, Map.of(0, 5000L));
            awaitCheckpoint();
            kafka.send(topic, messages(20_000, 60_000, 4));
            two.process().signal("STOP");
            await().until(() -> one.process()
                                    .log()
                                    .lines()
                                    .filter(line -> line.contains("Another writer holds its lock"))
                                    .count()
                            >= 2
                    && Set.copyOf(one.rest().status(sink.name()).path("tasks").findValuesAsText("worker_id"))
                                    .size()
                            == 1);
            kafka.send(topic, messages(60_000, 80_000, 4));
            // The frozen worker's partitions lack what the group has written, so its newest offset must not be
            // restored.
            kafka.commit(topic, topic, Map.of(0, 20_000L));
            await().until(() -> partition(0)
                            .topic()
                            .groupsAt(Long.MAX_VALUE)
                            .orElseThrow()
                            .groups()
                            .get(topic)
                            .get(0)
                            .offset()
                    == 20_000);
            run("restore", "--target-topic", "frozen.{topic}").expect(0);
            assertThat(offsets(kafka, topic)).containsEntry("frozen." + topic + "-0", 5000L);
            two.process().signal("CONT");
            awaitArchived(messages(0, 80_000, 4));
            assertThat(awaitCheckpoint()
                            .topics()
                            .get(0)
                            .groups()
                            .groups()
                            .get(topic)
                            .get(0)
                            .offset())
                    .isEqualTo(20_000);

            kafka.send(topic, messages(80_000, 200_000, 4));
            one.close();
            kafka.send(topic, messages(200_000, 210_000, 4));
            awaitArchived(messages(0, 210_000, 4));
            assertThat(Archive.open(folder).topics()).hasSize(1);
        }
    }

    @Test
    void theSourceIsExactlyOnceThroughAKill() throws IOException {
        List<Message> archived = messages(0, 600_000, 3);
        archive(topic, 3, archived);
        try (LocalWorker worker = Shared.newWorker(topic, topic + "-group", Jvm.quick(), Map.of())) {
            worker.rest().create(source());
            await().pollInterval(Duration.ofMillis(20)).ignoreExceptions().until(() -> written(topic) > 100_000);
            worker.close();
            assertThat(written(topic)).isLessThan(archived.size());

            worker.restart();
            await().until(() -> worker.process().log().contains("Replay complete"));
        }
        assertSame(kafka.read(topic), archived);
    }

    private static long writtenPartitions(LocalWorker worker) throws IOException {
        return worker.process().metrics().stream()
                .filter(line -> line.contains("last_durable_offset") && !line.endsWith("NaN"))
                .count();
    }
}
