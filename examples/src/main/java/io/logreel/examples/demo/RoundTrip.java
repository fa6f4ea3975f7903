package io.logreel.examples.demo;

import io.logreel.examples.local.Message;
import io.logreel.examples.local.SampleEvents;
import io.logreel.examples.local.Wait;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** Topic to files to topic, through both connectors. */
final class RoundTrip {
    private static final String TOPIC = "events";
    private static final int PARTITIONS = 4;

    private RoundTrip() {}

    /** Returns the replay connector's name. */
    static String run(DemoCluster running, Path archive, List<byte[]> events) throws IOException {
        List<Message> sent = SampleEvents.toMessages(events, PARTITIONS);
        Demo.say("Producing %d records into the topic %s", sent.size(), TOPIC);
        running.clients().createTopic(TOPIC, PARTITIONS, Map.of("max.message.bytes", String.valueOf(16 << 20)));
        running.clients().send(TOPIC, sent);

        Demo.say("Archiving them with config/archive-sink.json");
        String sink = running.post("archive-sink.json", archive, TOPIC);
        running.awaitArchived(sink, archive, sent.size());
        running.rest().delete(sink);

        Demo.say("Deleting the topic: the archive is now the only copy");
        running.clients().deleteTopic(TOPIC);

        Demo.say("Replaying it with config/replay-source-exactly-once.json");
        String source = running.post("replay-source-exactly-once.json", archive, TOPIC);
        long filled = sent.stream().map(Message::partition).distinct().count();
        Wait.until("the replay to complete", () -> {
            running.rest().checkNotFailed(source);
            return running.rest().completePartitions(source) == filled;
        });

        Demo.say("Comparing every record with a plain consumer");
        checkSame(TOPIC, Message.byPartition(sent), running.clients().read(TOPIC));
        Demo.say(
                "%nAll %d records came back exactly: key, value, headers, timestamp, partition and order.",
                sent.size());
        return source;
    }

    static void checkSame(String what, List<Message> expected, List<Message> found) throws IOException {
        int difference = Arrays.mismatch(expected.toArray(), found.toArray());
        if (difference >= 0) {
            throw new IOException("%s DIFFERS at record %d: expected %d records and found %d."
                    .formatted(what, difference, expected.size(), found.size()));
        }
    }
}
