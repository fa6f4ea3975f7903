package io.logreel.remote;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.remote.change.RemoteChange;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.Integrity;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RepairStep;
import io.logreel.storage.model.Scope;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** With copies of the folder, and damage to it. The remote is encrypted, so a push cannot read it. */
abstract class TwoFoldersScenario extends RemoteScenario {
    final List<String> withheld = new ArrayList<>();
    private final List<RemoteArchive> versions = new ArrayList<>();

    @BeforeEach
    void encryptTheRemote() throws IOException {
        encrypt();
    }

    /** As a file system snapshot has it. */
    Archive snapshot() throws IOException {
        return archive.copyTo(scratch.resolve(UUID.randomUUID().toString()), bytes -> {});
    }

    Archive pull() throws IOException {
        Path folder = scratch.resolve(UUID.randomUUID().toString());
        try (RemoteArchive opened = open()) {
            remote().pull(opened, folder, bytes -> {});
        }
        return Archive.open(folder);
    }

    void assertRefused(String... words) throws IOException {
        assertThat(tryPush(false).problems()).singleElement().asString().contains(words);
    }

    /** Archives these offsets, after a hole if they begin beyond the end. */
    void append(long from, long to) throws IOException {
        try (ArchiveWriter writer = archive.writer(SMALL)) {
            PartitionWriter appender = writer.open(partition());
            for (long offset = from; offset < to; offset++) {
                appender.append(record(offset));
            }
        }
    }

    /** As a sink does that finds that Kafka has deleted what it was to read next. */
    void appendAfterGap(long from, long to) throws IOException {
        partition().recordGap(new Gap(new OffsetRange(partition().endOffset(), from), Gap.Cause.DELETED));
        append(from, to);
    }

    /** Deletes all files of the segment that has this offset. */
    OffsetRange loseSegment(long offset) throws IOException {
        OffsetRange lost = partition().snapshot().segments().stream()
                .filter(segment -> segment.offsets().contains(offset))
                .findFirst()
                .orElseThrow()
                .offsets();
        try (Stream<Path> files = Files.list(partition().path())) {
            for (Path file : files.toList()) {
                if (file.getFileName().toString().startsWith("%020d".formatted(lost.from()))) {
                    Files.delete(file);
                }
            }
        }
        return lost;
    }

    void repair() throws IOException {
        new Integrity(archive.path(), Scope.ALL, bytes -> {}).repair(Mode.EXECUTE, step -> {});
    }

    List<RepairStep> repairFromRemote(Mode mode) throws IOException {
        List<RepairStep> steps = new ArrayList<>();
        try (RemoteArchive opened = open()) {
            new Integrity(archive.path(), Scope.ALL, bytes -> {})
                    .repair(mode, remote().copyFor(archive, opened, withheld::add), steps::add);
        }
        return steps;
    }

    void purgeRemote(long offset) throws IOException {
        try (RemoteArchive opened = open()) {
            MAINTENANCE.purge(partitionOf(opened.archive()), before(offset));
            remote().commit(opened, RemoteChange.PURGE, bytes -> {});
        }
    }

    /** The latest version. It stays open until the test ends. */
    Archive inRemote() throws IOException {
        versions.add(open());
        return versions.get(versions.size() - 1).archive();
    }

    @AfterEach
    void closeVersions() throws IOException {
        for (RemoteArchive version : versions) {
            version.close();
        }
    }

    static List<Long> rangeWithout(long from, long to, long... missing) {
        List<Long> offsets = new ArrayList<>(range(from, to));
        for (long offset : missing) {
            offsets.remove(Long.valueOf(offset));
        }
        return offsets;
    }
}
