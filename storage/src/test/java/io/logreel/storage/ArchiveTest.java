package io.logreel.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.NewerFormatException;
import io.logreel.storage.model.NoArchiveException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ArchiveTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                ".",
                "..",
                "../outside",
                "/etc",
                "a/b",
                "a\\b",
                "orders~2",
                "a\u0000b",
                "orders\n",
                "\u001b[2J"
            })
    void aTopicNameCannotLeadAnywhere(String name) throws IOException {
        assertThatThrownBy(() -> TopicMetadata.of(name, 1))
                .hasMessageContaining("is not a topic name")
                .message()
                .doesNotContainPattern("\\p{Cntrl}");
        assertThat(Archive.openOrCreate(folder).topic(name)).isEmpty();
    }

    @Test
    void oddButLegalNamesWork() throws IOException {
        Archive archive = Archive.openOrCreate(folder);
        List<String> names = List.of("-", "...", ".hidden", "archive.json", "x".repeat(249));
        for (String name : names) {
            archive.ensureTopic(TopicMetadata.of(name, 1));
        }
        assertThat(archive.topics()).extracting(ArchivedTopic::name).isEqualTo(names);
    }

    @Test
    void noFileIsReadableByOtherUsers() throws IOException {
        Records.write(folder.resolve("new/archive"), Records.TINY, Records.range(0, 200));
        try (Stream<Path> files = Files.walk(folder.resolve("new"))) {
            assertThat(files.toList())
                    .hasSizeGreaterThan(10)
                    .allSatisfy(file -> assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                            .endsWith("---"));
        }
    }

    @Test
    void readingWritesNothing() throws IOException {
        Records.write(folder, Records.TINY, Records.range(0, 200));
        Files.delete(folder.resolve("archive.lock"));
        Files.delete(folder.resolve("topics/orders/partition-0/00000000000000000000.index"));
        Map<Path, ByteBuffer> before = Records.contents(folder);

        assertThat(Archive.open(folder)
                        .topic("orders")
                        .orElseThrow()
                        .partition(0)
                        .snapshot()
                        .countBefore(20))
                .isEqualTo(20);
        assertThat(Records.contents(folder)).isEqualTo(before);
        assertThat(folder.resolve("archive.lock")).doesNotExist();
    }

    @Test
    void aFolderThatIsNoArchiveSaysSo() {
        assertThatThrownBy(() -> Archive.open(folder))
                .isInstanceOf(NoArchiveException.class)
                .hasMessageContaining("no archive.json");
        assertThatThrownBy(() -> Archive.open(folder.resolve("absent"))).hasMessageContaining("no such folder");
    }

    @Test
    void lostMetadataIsNotReplacedByNew() throws IOException {
        Records.write(folder, Records.TINY, Records.range(0, 5));
        Files.delete(folder.resolve("topics/orders/topic.json"));
        assertThatThrownBy(() -> Records.partitionIn(folder))
                .isInstanceOf(DamageException.class)
                .hasMessageContaining("topic.json");
        Files.delete(folder.resolve("archive.json"));
        assertThatThrownBy(() -> Archive.openOrCreate(folder))
                .isInstanceOf(DamageException.class)
                .hasMessageContaining("archive.json");
    }

    @ParameterizedTest
    @ValueSource(strings = {"archive.json", "topics/orders/topic.json", "topics/orders/partition-0/partition.json"})
    void anyFlippedBitInMetadataIsNoticed(String name) throws IOException {
        Records.write(folder, Records.TINY, Records.range(10, 15));
        Path file = folder.resolve(name);
        for (long bit = 0; bit < Files.size(file) * 8; bit++) {
            Records.flipBit(file, bit);
            assertThatThrownBy(() ->
                            Records.readAll(Archive.open(folder).topics().get(0).partition(0)))
                    .as("bit %d", bit)
                    .isInstanceOf(ArchiveException.class)
                    .hasMessageContaining(name);
            Records.flipBit(file, bit);
        }
    }

    @Test
    void aNewerArchiveIsRefused() throws IOException {
        Files.writeString(folder.resolve("archive.json"), "{\"version\": 2, \"layout\": [1, 2]}");
        assertThatThrownBy(() -> Archive.openOrCreate(folder))
                .isInstanceOf(NewerFormatException.class)
                .hasMessageContaining("version 2");
    }

    @Test
    void aTopicGrowsAndNeverShrinks() throws IOException {
        Archive archive = Archive.openOrCreate(folder);
        archive.ensureTopic(TopicMetadata.of("orders", 2));
        archive.ensureTopic(TopicMetadata.of("orders", 12));
        assertThat(archive.ensureTopic(TopicMetadata.of("orders", 3)).partitions())
                .hasSize(12)
                .allSatisfy(partition ->
                        assertThat(partition.snapshot().recordCount()).isZero());
    }

    @Test
    void anotherTopicIdStartsTheNextGeneration() throws IOException {
        Archive archive = Archive.openOrCreate(folder);
        TopicMetadata old = new TopicMetadata(
                "orders", "id-1", "cluster", 3, new TopicSettings(2, Map.of("cleanup.policy", "compact")));
        TopicMetadata recreated = new TopicMetadata("orders", "id-2", "cluster", 1, null);
        ArchivedTopic first = archive.ensureTopic(old);

        assertThat(archive.ensureTopic(recreated)).hasToString("orders~2");
        assertThat(archive.ensureTopic(old.withSettings(null)).metadata()).isEqualTo(old);
        assertThat(first.successor().orElseThrow().metadata()).isEqualTo(recreated);
        assertThat(archive.ensureTopic(recreated, 2)).hasToString("orders~3");
        assertThat(archive.ensureTopic(recreated, 2)).hasToString("orders~3");
        assertThat(archive.topics()).extracting(ArchivedTopic::metadata).containsExactly(old, recreated, recreated);
    }

    @Test
    void gapsThatTouchBecomeOne() throws IOException {
        ArchivedPartition partition = Records.partitionIn(folder);
        for (OffsetRange lost : List.of(
                new OffsetRange(50, 60), new OffsetRange(10, 20), new OffsetRange(10, 25), new OffsetRange(25, 30))) {
            partition.recordGap(new Gap(lost, Gap.Cause.DELETED));
        }
        assertThat(partition.gaps())
                .extracting(Gap::offsets)
                .containsExactly(new OffsetRange(10, 30), new OffsetRange(50, 60));
    }

    @Test
    void aLostTailDoesNotTakeTheGapBeforeItAlong() throws IOException {
        ArchivedPartition partition = Records.partitionIn(folder);
        try (ArchiveWriter writer = Records.directWriter(Records.TINY)) {
            writer.open(partition).skipTo(4);
        }
        Gap earlier = new Gap(new OffsetRange(0, 4), Gap.Cause.DAMAGED);
        Gap tail = new Gap(OffsetRange.startingAt(4), Gap.Cause.DAMAGED);
        partition.recordGap(earlier);
        partition.recordGap(tail);
        assertThat(partition.gaps()).containsExactly(earlier, tail);
    }

    @Test
    void racingCreatorsAgreeOnOneArchive() {
        List<CompletableFuture<UUID>> racers = IntStream.range(0, 6)
                .mapToObj(i -> CompletableFuture.supplyAsync(
                        () -> {
                            try {
                                Records.partitionIn(folder);
                                return Archive.open(folder).id();
                            } catch (IOException e) {
                                throw new UncheckedIOException(e);
                            }
                        },
                        job -> new Thread(job).start()))
                .toList();
        assertThat(racers.stream().map(CompletableFuture::join).distinct()).hasSize(1);
    }
}
