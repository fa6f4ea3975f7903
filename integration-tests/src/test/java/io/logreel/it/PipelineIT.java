package io.logreel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.Message;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.common.utils.Utils;
import org.junit.jupiter.api.Test;

/** Replays that follow, keep a pace, or place records again. */
class PipelineIT extends Scenario {
    private static final WriterOptions ROLLING = WriterOptions.DEFAULTS.withSegmentBytes(500);

    @Test
    void followKeepsUpWithPartitionsRollsTopicsAndARestart() throws IOException {
        archive(topic, 6, List.of());
        ConnectorFile follow = shipped("replay-follow.json")
                .without("topics")
                .with("topics.regex", topic + ".*")
                .with("tasks.max", 2);
        start(follow);
        List<Message> expected = new ArrayList<>();
        for (int partition : List.of(5, 0, 3, 6, 0, -1, 5)) {
            if (partition < 0) {
                delete(follow.name());
                start(follow);
                continue;
            }
            List<Message> more = messages(expected.size(), expected.size() + 100, 1).stream()
                    .map(message -> new Message(partition, message.content()))
                    .toList();
            archive(TopicMetadata.of(topic, Math.max(6, partition + 1)), ROLLING, more);
            expected.addAll(more);
            awaitTopic("copy." + topic, expected);
        }
        archive(topic + "-later", 2, messages(0, 10, 2));
        awaitTopic("copy." + topic + "-later", messages(0, 10, 2));
    }

    @Test
    void aPacedReplayKeepsPartitionsInStepAndCanStampAndLabelRecords() throws IOException {
        archive(
                topic,
                2,
                IntStream.range(0, 6)
                        .mapToObj(i -> Message.of(i < 2 || i == 5 ? 0 : 1, 1000 + i * 4000L, null, bytes("" + i)))
                        .toList());
        awaitComplete(start(shipped("replay-paced.json").with("tasks.max", 2).with("origin.headers", true)), 2);
        List<Message> replayed = kafka.read("replayed." + topic).stream()
                .sorted(Comparator.comparingLong(message -> message.content().timestamp()))
                .toList();
        assertThat(replayed)
                .extracting(message -> new String(message.content().value(), UTF_8))
                .containsExactly("0", "1", "2", "3", "4", "5");
        assertThat(replayed.get(0).content().timestamp()).isGreaterThan(NOW);
        assertThat(replayed.get(3).content().headers())
                .containsExactly(
                        new RecordHeader("logreel.topic", bytes(topic)),
                        new RecordHeader("logreel.partition", bytes("1")),
                        new RecordHeader("logreel.offset", bytes("1")));
    }

    @Test
    void aPointInTimeGoesByKeyWhereAProducerWouldPutIt() throws IOException {
        archive(topic, 5, messages(0, 300, 5));
        kafka.createTopic("restored." + topic, 3, Map.of());
        awaitComplete(
                start(shipped("replay-point-in-time.json")
                        .with("to.time", NOW + 200)
                        .with("partitioning", "Key")),
                5);
        assertThat(kafka.read("restored." + topic))
                .containsExactlyInAnyOrderElementsOf(messages(0, 200, 5).stream()
                        .map(message -> new Message(
                                Utils.toPositive(Utils.murmur2(message.content().key())) % 3, message.content()))
                        .toList());
    }

    private ConnectorFile shipped(String name) throws IOException {
        return ConnectorFile.shipped(name, folder, Shared.servers(), topic).named(topic);
    }

    private void awaitTopic(String name, List<Message> expected) {
        await().ignoreExceptions().untilAsserted(() -> assertSame(kafka.read(name), expected));
    }
}
