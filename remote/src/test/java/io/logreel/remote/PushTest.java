package io.logreel.remote;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.remote.format.Packs;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.RemoteException;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.PushState;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PushTest extends RemoteScenario {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void eachVersionKeepsWhatTheArchiveHadWhateverHappensToItLater(boolean encrypted) throws IOException {
        if (encrypted) {
            encrypt();
        }
        Random random = new Random(1);
        Map<Long, List<Long>> versions = new TreeMap<>();
        append(10);
        List<Long> purged = new ArrayList<>();
        for (int step = 0; step < 60; step++) {
            OffsetRange offsets = partition().snapshot().offsets();
            long somewhere = offsets.from() + random.nextInt((int) (offsets.to() - offsets.from() + 1));
            switch (step == 0 ? -1 : random.nextInt(9)) {
                case 0 -> MAINTENANCE.truncate(partition(), Math.max(somewhere, offsets.to() - 30));
                case 1 -> MAINTENANCE.erase(partition(), isKey(somewhere));
                case 2 -> MAINTENANCE.compact(partition(), SMALL.withSegmentBytes(5000));
                case 3 -> {
                    List<Long> all = offsetsIn(archive);
                    MAINTENANCE.purge(partition(), before(somewhere));
                    purged.addAll(all.subList(0, all.size() - offsetsIn(archive).size()));
                }
                default -> append(random.nextInt(80));
            }
            versions.put(
                    push().version().number(),
                    Stream.concat(purged.stream(), offsetsIn(archive).stream()).toList());
        }

        assertThat(purged).isNotEmpty();
        for (long version : versions.keySet()) {
            assertThat(offsetsIn(version)).as("version %d", version).isEqualTo(versions.get(version));
        }
        List<Long> last = latest();
        remote().prune(Duration.ZERO, Mode.EXECUTE);
        assertThat(latest()).isEqualTo(last);
        assertThat(files("")).hasSize(remote().inventory(OptionalLong.empty()).objects() + 1);
    }

    @Test
    void everyVersionIsSoundBesideAWriterAndMaintenance() throws Exception {
        append(1);
        AtomicBoolean running = new AtomicBoolean(true);
        FutureTask<Void> writer = new FutureTask<>(() -> {
            for (int round = 0; running.get(); round++) {
                append(30);
                if (round % 5 == 0) {
                    MAINTENANCE.compact(partition(), SMALL.withSegmentBytes(20_000));
                }
            }
            return null;
        });
        new Thread(writer).start();
        try {
            for (int i = 0; i < 25; i++) {
                if (tryPush(false).problems().isEmpty()) {
                    List<Long> offsets = latest();
                    assertThat(offsets).isNotEmpty().isEqualTo(range(0, offsets.size()));
                }
            }
        } finally {
            running.set(false);
            writer.get();
        }
        push();
        assertThat(latest()).isEqualTo(offsetsIn(archive));
    }

    @Test
    void aPushThatIsKilledAtAnyStepLeavesTheLastVersionWholeAndIsNotRepeatedInFull() throws IOException {
        encrypt();
        append(50);
        push();
        append(1000);
        Path first = objects;
        int whole = 0;
        boolean resumed = false;
        for (int step = 0; ; step++) {
            objects = scratch.resolve("remote-" + step);
            try (Stream<Path> files = Files.walk(first)) {
                for (Path file : files.toList()) {
                    Files.copy(file, objects.resolve(first.relativize(file)));
                }
            }
            AtomicInteger left = new AtomicInteger(step);
            listener = (call, key) -> {
                if (left.getAndDecrement() <= 0) {
                    throw new RemoteException("killed");
                }
            };
            Throwable killed = org.assertj.core.api.Assertions.catchThrowable(this::push);
            listener = (call, key) -> {};
            if (killed == null) {
                break;
            }
            assertThat(killed).hasMessage("killed");
            assertThat(latest()).isIn(range(0, 50), range(0, 1050));
            boolean drafted = Files.exists(objects.resolve("drafts"));
            int sent = (int) push().sentBytes();
            whole = step == 0 ? sent : whole;
            resumed |= sent > 0 && sent < whole / 3;
            // Nodes have packs' random names, so their compressed size varies by some bytes.
            assertThat(sent).isLessThanOrEqualTo(drafted ? whole - packSize / 4 : whole + whole / 100);
            assertThat(latest()).isEqualTo(range(0, 1050));
        }
        assertThat(resumed).isTrue();
    }

    @Test
    void damagedBytesAreNeverPushedAndTheRestIs() throws IOException {
        append(20);
        push();
        append(200);
        archive.ensureTopic(TopicMetadata.of("other", 1));
        Path log = partition().snapshot().segments().get(2).log();
        Files.writeString(
                log, Files.readString(log, ISO_8859_1).replaceFirst("secret-value", "broken-value"), ISO_8859_1);

        assertThat(tryPush(false).problems())
                .singleElement()
                .asString()
                .contains("secret-topic/partition-0 is NOT pushed", log.toString());
        assertThat(latest()).isEqualTo(range(0, 20));
        assertThat(everything(identity)).contains("topics/other").doesNotContain("broken-value", keyOf(21));
    }

    @Test
    void damageToBytesThatWerePushedDoesNotSpreadWhenPacksAreMerged() throws IOException {
        encrypt();
        append(5);
        push();
        Path log = partition().snapshot().segments().get(0).log();
        Files.writeString(
                log, Files.readString(log, ISO_8859_1).replaceFirst("secret-value", "broken-value"), ISO_8859_1);
        append(10);

        push();
        assertThat(latest()).isEqualTo(range(0, 15));
    }

    @Test
    void aDeletedTopicStaysAndAnotherOfItsNameIsNotMixedIn() throws IOException {
        append(100);
        push();
        deleteTree(archive.path().resolve("topics/secret-topic"));
        assertThat(push().isNew()).isFalse();

        archive.ensureTopic(new TopicMetadata("secret-topic", "another id", "cluster", 1, null));
        assertThat(tryPush(false).problems()).singleElement().asString().contains("another topic", "--replace");
        assertThat(latest()).isEqualTo(range(0, 100));

        assertThat(tryPush(true).problems()).isEmpty();
        assertThat(latest()).isEmpty();
        assertThat(offsetsIn(1)).isEqualTo(range(0, 100));
    }

    @Test
    void recordsThatWerePurgedBeforeAPushStopThatPartitionInsteadOfLeavingAHole() throws IOException {
        append(10);
        push();
        append(300);
        MAINTENANCE.purge(partition(), before(200));

        assertThat(tryPush(false).problems()).singleElement().asString().contains("purged before they were pushed");
        assertThat(latest()).isEqualTo(range(0, 10));
    }

    @Test
    void aGapAmongPurgedSegmentsStaysInTheRemote() throws IOException {
        encrypt();
        append(300);
        Gap gap = new Gap(new OffsetRange(3, 5), Gap.Cause.DELETED);
        partition().recordGap(gap);
        push();
        MAINTENANCE.purge(partition(), before(200));
        append(1);
        push();

        assertThat(partition().gaps()).isEmpty();
        try (RemoteArchive opened = open()) {
            assertThat(partitionOf(opened.archive()).gaps()).containsExactly(gap);
        }
    }

    @Test
    void aPulledArchiveCarriesOnAndSendsOnlyWhatIsNew() throws IOException {
        encrypt();
        append(500);
        long whole = push().sentBytes();
        try (RemoteArchive opened = open()) {
            remote().pull(opened, scratch.resolve("pulled"), bytes -> {});
        }
        archive = Archive.open(scratch.resolve("pulled"));

        assertThat(push().isNew()).isFalse();
        append(5);
        assertThat(push().sentBytes()).isLessThan(whole / 4);
        assertThat(latest()).isEqualTo(range(0, 505));
    }

    @Test
    void anotherArchiveAndARemoteThatHasVanishedAreRefused() throws IOException {
        append(5);
        push();
        Archive own = archive;
        archive = Archive.openOrCreate(scratch.resolve("new"));
        assertThatThrownBy(this::push).hasMessageContainingAll("another archive", "logreel pull");

        archive = own;
        deleteTree(objects);
        assertThatThrownBy(this::push).hasMessageContaining("See whether it is mounted");
        assertThat(objects).doesNotExist();
    }

    @Test
    void requestsFollowTheBytesAndNotThePartitionsOrThePushes() throws IOException {
        packSize = Packs.MAX_SIZE;
        ArchivedTopic wide = archive.ensureTopic(TopicMetadata.of("wide", 400));
        for (int round = 0; round < 3; round++) {
            try (ArchiveWriter writer = archive.writer(SMALL)) {
                for (ArchivedPartition partition :
                        round == 2 ? wide.partitions().subList(0, 1) : wide.partitions()) {
                    writer.open(partition).append(record(round));
                }
            }
            calls.clear();
            push();
            assertThat(calls).hasSizeLessThanOrEqualTo(20);
        }
        assertThat(Files.size(files("indexes").get(2)))
                .as("what a push of one partition notes")
                .isLessThan(1000);
        calls.clear();
        assertThat(push().isNew()).isFalse();
        assertThat(calls)
                .as("the latest version, its manifest and three layers, and two kinds of packs")
                .hasSize(7);
        append(1);
        push();
        assertThat(latest()).containsExactly(0L);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aVersionNeedsObjectsForItsSegmentsAndNotItsPushesAndAListingFetchesNoRecords(boolean encrypted)
            throws IOException {
        if (encrypted) {
            encrypt();
        }
        packSize = Packs.MAX_SIZE;
        for (int i = 0; i < 100; i++) {
            append(3);
            push();
        }

        assertThat(remote().inventory(OptionalLong.empty()).objects())
                .isLessThan(2 * partition().snapshot().segments().size() + 18);
        calls.clear();
        try (RemoteArchive opened = open()) {
            assertThat(partitionOf(opened.archive()).snapshot().recordCount()).isEqualTo(300);
            assertThat(calls)
                    .anyMatch(call -> call.startsWith("getRange metadata/"))
                    .noneMatch(call -> call.contains("records/"));
        }
    }

    @Test
    void retentionPurgesOnlyWhatHasBeenPushed() throws IOException {
        append(100);
        push();
        PushState state = archive.pushes().get(0);
        try (ArchiveWriter writer = archive.writer(SMALL.withRetentionBytes(1).withPurgeLimit(state::purgeLimit))) {
            PartitionWriter appender = writer.open(partition());
            for (long offset = 100; offset < 400; offset++) {
                appender.append(record(offset));
            }
        }

        assertThat(partition().snapshot().offsets().from()).isBetween(1L, 100L);
        push();
        assertThat(latest()).isEqualTo(range(0, 400));
    }
}
