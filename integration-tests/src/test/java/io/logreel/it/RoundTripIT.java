package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.logreel.examples.local.Message;
import io.logreel.examples.local.SampleEvents;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.TimestampType;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class RoundTripIT extends Scenario {
    @Test
    void awkwardRecordsComeBackExactly() throws IOException {
        List<Message> sent = new ArrayList<>();
        List<byte[]> kinds = Arrays.asList(null, new byte[0], bytes("x"));
        for (byte[] key : kinds) {
            for (byte[] value : kinds) {
                kinds.forEach(header -> sent.add(Message.of(0, NOW, key, value, new RecordHeader("h", header))));
            }
        }
        sent.add(Message.of(
                1,
                NOW,
                null,
                null,
                header("a", "1"),
                header("b", "2"),
                header("a", "3"),
                new RecordHeader("a", null),
                header("n", "007"),
                header("t", "10:30"),
                header("z", "null"),
                new RecordHeader("bin", new byte[] {-1, -2}),
                header("", "")));
        sent.add(Message.of(
                1,
                NOW,
                null,
                null,
                IntStream.range(0, 70_000).mapToObj(i -> header("h" + i, "v")).toArray(RecordHeader[]::new)));
        LongStream.of(0, NOW, 1, Long.MAX_VALUE)
                .forEach(timestamp -> sent.add(Message.of(2, timestamp, null, bytes("at " + timestamp))));
        byte[] large = new byte[5 << 20];
        new Random(1).nextBytes(large);
        sent.add(Message.of(3, NOW, bytes("large"), large));
        kafka.createTopic(
                topic,
                12,
                Map.of(
                        "max.message.bytes",
                        "8000000",
                        "retention.ms",
                        "-1",
                        "message.timestamp.after.max.ms",
                        String.valueOf(Long.MAX_VALUE)));

        roundTrip(sent, 4);

        assertThat(kafka.partitions(topic)).hasSize(12);
        assertThat(kafka.configs(topic))
                .containsEntry("retention.ms", "-1")
                .containsEntry("message.timestamp.type", "CreateTime");
    }

    @Test
    void theSampleEventsComeBackExactly() throws IOException {
        String samples = System.getProperty("logreel.samples", "");
        assumeTrue(!samples.isBlank(), "Set logreel.samples to a folder with earthquakes.jsonl");
        kafka.createTopic(topic, 3, Map.of());
        roundTrip(SampleEvents.toMessages(SampleEvents.read(Path.of(samples, "earthquakes.jsonl")), 3), 3);
    }

    @Test
    void theBrokersOwnTimestampsAreKept() throws IOException {
        kafka.createTopic(topic, 1, Map.of("message.timestamp.type", "LogAppendTime"));
        kafka.send(topic, messages(0, 10, 1));
        List<Message> stamped = kafka.read(topic);
        start(sink());
        awaitArchived(stamped);
        assertThat(records(partition(0)))
                .extracting(ArchivedRecord::timestampType)
                .containsOnly(TimestampType.LOG_APPEND_TIME);

        awaitComplete(start(source().with("target.topic", "restored.{topic}")), 1);
        assertSame(kafka.read("restored." + topic), stamped);
    }

    private void roundTrip(List<Message> sent, int filledPartitions) throws IOException {
        kafka.send(topic, sent);
        String sink = start(sink().with("tasks.max", 2));
        awaitArchived(sent);
        delete(sink);
        kafka.deleteTopic(topic);
        Map<Path, String> files = filesIn(folder);

        awaitComplete(start(source().with("tasks.max", 3)), filledPartitions);

        assertSame(kafka.read(topic), sent);
        assertThat(filesIn(folder)).isEqualTo(files);
    }

    private static RecordHeader header(String key, String value) {
        return new RecordHeader(key, bytes(value));
    }
}
