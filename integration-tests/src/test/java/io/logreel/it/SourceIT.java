package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.Clients;
import io.logreel.examples.local.Jvm;
import io.logreel.examples.local.LocalWorker;
import io.logreel.examples.local.Message;
import io.logreel.storage.Archive;
import io.logreel.storage.model.ChangesetInfo;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class SourceIT extends Scenario {
    private static final WriterOptions SMALL =
            WriterOptions.DEFAULTS.withChangesetBytes(500).withSegmentBytes(2000);

    @Test
    void timeIsTestedRecordByRecord() throws IOException {
        List<Message> archived = LongStream.of(100, 900, 200)
                .mapToObj(time -> Message.of(0, time, null, bytes("at " + time)))
                .toList();
        archive(topic, 1, archived);
        awaitComplete(start(source().with("from.time", 800).with("to.time", "1970-01-01T01:00:01+01:00")), 1);
        assertSame(kafka.read(topic), archived.subList(1, 2));
    }

    @Test
    void partitionsAndOffsetsAreSelectedAndSpreadOverTasks() throws IOException {
        archive(topic, 4, messages(0, 400, 4));
        String source = start(source().with("partitions", "0, 2")
                .with("from.offset", 10)
                .with("to.offset", 20)
                .with("tasks.max", 5));
        awaitComplete(source, 2);
        assertSame(
                kafka.read(topic),
                messages(40, 80, 4).stream()
                        .filter(message -> message.partition() % 2 == 0)
                        .toList());
        assertThat(rest().status(source).path("tasks")).hasSize(2);
    }

    @Test
    void aRestartAddsOnlyWhatIsNewAndAnotherArchiveOrTargetStartsOver() throws IOException {
        archive(topic, 1, messages(0, 10, 1));
        String source = start(source());
        awaitComplete(source, 1);
        archive(topic, 1, messages(10, 15, 1));
        rest().call("POST", "/connectors/" + source + "/tasks/0/restart", null);
        await().untilAsserted(() -> assertSame(kafka.read(topic), messages(0, 15, 1)));

        delete(source);
        kafka.deleteTopic(topic);
        awaitComplete(start(source()), 2);
        assertSame(kafka.read(topic), messages(0, 15, 1));

        delete(source);
        folder = scratch.resolve("second");
        archive(topic, 1, messages(15, 18, 1));
        awaitComplete(start(source()), 3);
        assertSame(kafka.read(topic), messages(0, 18, 1));
    }

    @Test
    void aWidenedRangeThatWouldBePassedOverIsRefused() throws IOException {
        archive(topic, 1, messages(0, 10, 1));
        String source = start(source().with("from.offset", 5));
        awaitComplete(source, 1);
        rest().put(source());
        assertThat(awaitFailure(source)).contains("narrower range", "leave out offset 0");
    }

    @Test
    void anUnfitTargetIsRefusedBeforeTheFirstWrite() throws IOException {
        archive(
                topic,
                3,
                List.of(
                        Message.of(0, 1000, null, new byte[5000]),
                        Message.of(2, NOW + Duration.ofDays(1).toMillis(), bytes("k"), null)));
        kafka.createTopic(
                topic,
                2,
                Map.of(
                        "max.message.bytes",
                        "2000",
                        "message.timestamp.type",
                        "LogAppendTime",
                        "cleanup.policy",
                        "compact,delete",
                        "retention.bytes",
                        "100"));

        assertThat(awaitFailure(start(source())))
                .contains(
                        "has 2 partitions and needs 3",
                        "set max.message.bytes=",
                        "set message.timestamp.type=CreateTime",
                        "set retention.ms=-1",
                        "set retention.bytes=-1",
                        "set cleanup.policy=delete",
                        "set message.timestamp.after.max.ms=");
        assertThat(kafka.endOffsets(topic).values()).containsOnly(0L);
    }

    @Test
    void aRecordTooLargeForTheProducerIsNamedBeforeTheFirstWrite() throws IOException {
        archive(
                topic,
                1,
                List.of(Message.of(0, NOW, null, bytes("small")), Message.of(0, NOW, null, new byte[2 << 20])));
        assertThat(awaitFailure(start(source().without("producer.override.max.request.size"))))
                .contains("\"producer.override.max.request.size\": \"2097280\"");
        assertThat(kafka.exists(topic)).isFalse();
    }

    @Test
    @Tag("long")
    void aReplayWhoseLastRecordIsRefusedFailsAndIsNeverComplete() throws IOException {
        archive(
                topic,
                1,
                List.of(Message.of(0, NOW, null, bytes("small")), Message.of(0, NOW, null, new byte[2 << 20])));
        // A false declaration gets the record past our own check.
        String source = start(source().without("producer.override.max.request.size")
                .with("worker.producer.max.request.size", "8MiB"));
        assertThat(awaitFailure(source)).contains("RecordTooLarge");
        assertThat(rest().completePartitions(source)).isZero();
    }

    @Test
    void damageFailsTheTaskAfterTheIntactRecordsBeforeIt() throws IOException {
        archive(TopicMetadata.of(topic, 1), SMALL, messages(0, 500, 1));
        ChangesetInfo hit = partition(0).snapshot().changeset(12);
        flipBit(hit.log(), hit.position() + 70);

        String source = start(source());

        assertThat(awaitFailure(source))
                .contains(hit.log().toString(), hit.offsets().toString());
        assertSame(kafka.read(topic), messages(0, (int) hit.offsets().from(), 1));
        assertThat(rest().completePartitions(source)).isZero();
    }

    @Test
    @Tag("long")
    void aDeletedSegmentIsNamedAndNotPassedOver() throws IOException {
        archive(TopicMetadata.of(topic, 1), SMALL, messages(0, 500, 1));
        SegmentInfo lost = partition(0).snapshot().segments().get(1);
        try (DirectoryStream<Path> files = Files.newDirectoryStream(
                partition(0).path(), lost.log().getFileName().toString().replace(".log", ".*"))) {
            for (Path file : files) {
                Files.delete(file);
            }
        }
        assertThat(awaitFailure(start(source())))
                .contains("the segment is missing", lost.offsets().toString());
        assertSame(kafka.read(topic), messages(0, (int) lost.offsets().from(), 1));
    }

    @Test
    @Tag("long")
    void internalTopicsAreNeverWritten() throws IOException {
        // Its topics are among those that are archived.
        Shared.worker();
        // This group's topics have names that give nothing away.
        String group = topic + "-group";
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 5, 1));
        try (LocalWorker worker = Shared.newWorker(group, group, Jvm.quick(), Map.of())) {
            worker.rest()
                    .create(sink().without("topics")
                            .with("topics.regex", topic + ".*|__consumer_offsets|logreel-connect-.*")
                            .with("consumer.override.exclude.internal.topics", false));
            awaitArchived(messages(0, 5, 1));
            await().until(() -> Archive.open(folder).topicNames().size() == 8
                    && !read(Archive.open(folder).topic(group + "-a").orElseThrow())
                            .isEmpty()
                    && !read(Archive.open(folder).topic(group + "-c").orElseThrow())
                            .isEmpty());
        }
        List<String> internal = List.of(group + "-a", group + "-c");
        for (String name : Stream.concat(internal.stream(), Stream.of(topic)).toList()) {
            kafka.deleteTopic(name);
        }

        awaitComplete(start(source().without("topics").with("topics.regex", ".*")), 1);

        assertSame(kafka.read(topic), messages(0, 5, 1));
        assertThat(Clients.get(kafka.admin().listTopics().names())).doesNotContainAnyElementsOf(internal);
        awaitLog(
                "Not replaying [__consumer_offsets, logreel-connect-configs, logreel-connect-offsets, logreel-connect-status, "
                        + group + "-a, " + group + "-c]");
        assertThat(awaitFailure(start(source().named("direct-" + topic).with("target.topic", "__consumer_offsets"))))
                .contains("never writes");
    }

    @Test
    void severalGenerationsNeedAChoice() throws IOException {
        archive(new TopicMetadata(topic, "one", "c", 1, null), SMALL, messages("old", 0, 300, 1));
        archive(new TopicMetadata(topic, "two", "c", 2, null), SMALL, messages("new", 0, 10, 2));
        assertThatThrownBy(() -> start(source())).hasMessageContaining("1, 2, latest or all");

        awaitComplete(start(source().with("generation", "All").with("tasks.max", 2)), 3);
        assertSame(kafka.read(topic), concat(messages("old", 0, 300, 1), messages("new", 0, 10, 2)));
    }
}
