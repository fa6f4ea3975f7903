package io.logreel.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.BackupRun;
import io.logreel.storage.model.ChangesetInfo;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CheckpointStatus;
import io.logreel.storage.model.ClusterAccess;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.PushState;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code format-1} is an archive as the first release wrote it. It must never be changed, and always be read whole. */
class ReleasedFormatTest extends CommandScenario {
    static final Path RELEASED = Path.of(System.getProperty("logreel.home"), "cli/src/test/resources/format-1");

    @BeforeEach
    void copyArchive() throws IOException {
        Path source = RELEASED.resolve("archive");
        try (Stream<Path> files = Files.walk(source)) {
            for (Path file : files.toList()) {
                Files.copy(file, archive.resolve(source.relativize(file)));
            }
        }
    }

    @Test
    void everyRecordIsThereAndEveryFileIsIntact() throws IOException {
        run(0, "verify");
        run(0, "cat", "--decode", "avro");
        assertThat(out).isEqualTo(Files.readString(RELEASED.resolve("records.jsonl")));
        PartitionSnapshot first = Archive.open(archive)
                .topics("orders"::equals)
                .get(0)
                .partition(0)
                .snapshot();
        assertThat(first.changesets(0, first.changesetCount()))
                .extracting(ChangesetInfo::compression)
                .contains(Compression.values());
    }

    @Test
    void soAreSettingsGapsAndGroups() throws IOException {
        Archive opened = Archive.open(archive);
        ArchivedTopic orders = opened.topics("orders"::equals).get(0);
        assertThat(orders.metadata())
                .isEqualTo(new TopicMetadata(
                        "orders",
                        "first-id",
                        "cluster-id",
                        3,
                        new TopicSettings(3, Map.of("cleanup.policy", "compact"))));
        assertThat(orders.partition(0).gaps()).containsExactly(new Gap(new OffsetRange(30, 40), Gap.Cause.DELETED));
        assertThat(orders.partition(1).gaps()).extracting(Gap::cause).containsExactly(Gap.Cause.DAMAGED);
        assertThat(orders.groupsAt(1500))
                .contains(new GroupSnapshot(1000, Map.of("billing", Map.of(0, new GroupSnapshot.Commit(7, "note")))));
    }

    /** {@code format-1-checkpoints} has the files and fields that the first release did not write. */
    @Test
    void checkpointsAndTheStateThatTheyAreJudgedByAreReadWhole() throws IOException {
        archive = RELEASED.resolveSibling("format-1-checkpoints").resolve("archive");
        run(0, "verify");
        Archive opened = Archive.open(archive);
        Checkpoints checkpoints = opened.checkpoints();
        GroupSnapshot groups = new GroupSnapshot(
                1000,
                Map.of("billing", Map.of(0, new GroupSnapshot.Commit(7, "note"))),
                Map.of("workers", Map.of(0, new GroupSnapshot.Commit(6, ""))));

        assertThat(checkpoints.read(1000))
                .contains(new Checkpoint(
                        1000,
                        List.of(new Checkpoint.Topic(
                                "prices", 1, "prices-id", List.of(new OffsetRange(5, 8)), groups))));
        assertThat(opened.topic("prices").orElseThrow().groupsAt(1000)).contains(groups);
        assertThat(partition("prices").compaction()).isEqualTo(new CompactionState(900, new OffsetRange(6, 10), true));
        List<CheckpointStatus.State> states = new ArrayList<>();
        for (long time : checkpoints.times()) {
            states.add(checkpoints.status(checkpoints.read(time).orElseThrow()).state());
        }
        assertThat(states)
                .containsExactly(
                        CheckpointStatus.State.COMPLETE,
                        CheckpointStatus.State.PENDING,
                        CheckpointStatus.State.VOID,
                        CheckpointStatus.State.VOID);
    }

    @Test
    void anExactlyOnceCheckpointIsReadWhole() throws IOException {
        archive = RELEASED.resolveSibling("format-1-exactly-once").resolve("archive");
        run(0, "verify");
        Checkpoints checkpoints = Archive.open(archive).checkpoints();
        Checkpoint exact = checkpoints.read(1000).orElseThrow();

        assertThat(exact)
                .isEqualTo(new Checkpoint(
                        1000,
                        List.of(new Checkpoint.Topic(
                                "payments",
                                1,
                                "payments-id",
                                List.of(new OffsetRange(0, 8)),
                                new GroupSnapshot(1000, Map.of("billing", Map.of(0, new GroupSnapshot.Commit(3, "")))),
                                Map.of(0, List.of(new OffsetRange(4, 6))),
                                Map.of(0, 1L))),
                        Checkpoint.Kind.EXACTLY_ONCE,
                        ""));
        assertThat(checkpoints.statusOfKind(exact).isComplete()).isTrue();
        assertThat(checkpoints.read(2000).orElseThrow().whyNotExact()).isEqualTo("A transaction did not end in time.");
        assertThat(partition("payments").topic().metadata().settings().codec()).isEqualTo("lz4");
    }

    /** Both remotes were pushed from {@code format-1}. The plain one's second version has an index. */
    @ParameterizedTest
    @ValueSource(strings = {"plain", "encrypted"})
    void aReleasedRemoteIsReadWhole(String name) throws IOException {
        Path sample = RELEASED.resolveSibling("format-1-remote");
        String url = "file://" + sample.resolve(name);
        Path key = sample.resolve("sample-identity.txt");

        runOn(url, 0, "verify", "--identity", key);
        assertThat(runOn(url, 0, "cat", "--identity", key, "--remote-version", 1))
                .isEqualTo(run(0, "cat"));
        assertThat(Archive.open(sample.resolve("pushed-archive")).pushes())
                .containsExactly(new PushState("s3://backups/kafka", 7, 1000, Map.of("orders/partition-0", 12L)));
    }

    @Test
    void aclsQuotasAndTheLastBackupAreReadWholeAndCheckedAndPushed() throws IOException {
        Path sample = RELEASED.resolveSibling("format-1-access").resolve("archive");
        Archive opened = Archive.open(sample);
        ClusterAccess expected = new ClusterAccess(
                "cluster-id",
                Optional.of(Set.of(
                        new ClusterAccess.Acl("TOPIC", "PREFIXED", "orders", "User:billing", "*", "READ", "ALLOW"))),
                Optional.of(Set.of(new ClusterAccess.Quota(
                        Map.of("user", Optional.of("billing"), "client-id", Optional.empty()),
                        "producer_byte_rate",
                        1e6))),
                Optional.of(Map.of("billing", "SCRAM-SHA-256")));
        assertThat(opened.accessAt(1000, Set.of("cluster-id"))).contains(expected);
        assertThat(opened.accessAt(1000, Set.of("another"))).isEmpty();
        assertThat(opened.lastBackup().orElseThrow().state()).isEqualTo(BackupRun.State.FINISHED);

        Archive.open(archive).keepAccess(1000, expected);
        run(0, "push", "file://" + scratch.resolve("remote"));
        runOn("file://" + scratch.resolve("remote"), 0, "pull", scratch.resolve("pulled"));
        assertThat(Archive.open(scratch.resolve("pulled")).accessAt(1000, Set.of("cluster-id")))
                .contains(expected);
        Files.writeString(archive.resolve("access/1000.json"), "{}");
        assertThat(run(1, "verify")).contains("access/1000.json");
        run(0, "repair", "--execute");
        run(0, "verify");
    }

    @Test
    void itCanBeWrittenOnAndMaintained() throws IOException {
        List<String> before = values("--topic", "orders");
        Archive opened = Archive.open(archive);
        try (ArchiveWriter writer = opened.writer(WriterOptions.DEFAULTS)) {
            for (ArchivedTopic topic : opened.topics("orders"::equals)) {
                for (ArchivedPartition partition : topic.partitions()) {
                    PartitionWriter appender = writer.open(partition);
                    appender.append(ArchivedRecord.of(appender.endOffset(), 0, "added".getBytes(UTF_8), null));
                }
            }
        }
        run(0, "compact");
        assertThat(run(0, "erase", "--key", "added", "--execute")).contains("In all: removed 4 records");
        assertThat(values("--topic", "orders")).isEqualTo(before);
        run(0, "verify");
    }
}
