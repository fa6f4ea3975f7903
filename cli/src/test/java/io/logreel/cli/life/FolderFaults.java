package io.logreel.cli.life;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.core.backup.ModelPartition;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Identity;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Integrity;
import io.logreel.storage.MemoryArchive;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.RepairStep;
import io.logreel.storage.model.Scope;
import io.logreel.storage.model.SegmentInfo;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Stream;

/** What befalls a folder, and what is done about it. */
final class FolderFaults {
    static final List<Operation> ALL = List.of(
            new Operation("damage", 25, 2, FolderFaults::damage),
            new Operation("repair", 100, 2, life -> repair(life, false)),
            new Operation("repair --from", 50, 3, life -> life.hasRemote() && repair(life, true)),
            new Operation("an old copy", 25, 4, FolderFaults::copyOrPutBack),
            new Operation("a standby", 10, 3, life -> life.spare == null ? pull(life) : putBack(life)),
            new Operation("a lost disk", 10, 2, life -> pull(life) && putBack(life)));

    private FolderFaults() {}

    /** Flips a bit in one of a segment's files, or deletes one, or all. */
    private static boolean damage(Life life) throws IOException {
        Ledger ledger = life.folder.ledger();
        if (ledger.fault != null) {
            return false;
        }
        life.sink.stop();
        MemoryArchive disk = life.folder.disk();
        ArchivedTopic topic = life.any(disk.open().topics());
        ArchivedPartition partition = topic == null ? null : life.any(topic.partitions());
        List<SegmentInfo> segments =
                partition == null ? List.of() : partition.snapshot().segments();
        SegmentInfo segment = life.any(
                segments.stream().filter(each -> each.records().count() > 0).toList());
        if (segment == null) {
            return false;
        }
        ModelPartition log = life.history.logOf(partition);
        boolean last = segment.equals(segments.get(segments.size() - 1));
        BitSet records = life.history.where(record -> record.log() == log
                && record.offset() >= segment.offsets().from()
                && (last || record.offset() < segment.offsets().to()));
        ledger.fault = "the folder is damaged";
        ledger.damaged.or(records);
        life.damagedPartitions.add(log);
        if (last) {
            ledger.tail.or(records);
        }
        String prefix = "%020d.".formatted(segment.offsets().from());
        Map<Path, byte[]> files = disk.files(partition.path());
        files.keySet().removeIf(file -> !file.getFileName().toString().startsWith(prefix));
        harm(life, files);
        return true;
    }

    private static void harm(Life life, Map<Path, byte[]> files) throws IOException {
        MemoryArchive disk = life.folder.disk();
        // No power cut comes in between.
        disk.beforeEachChange(() -> {});
        Path file = life.any(files.keySet().stream()
                .filter(each -> life.oneIn(3) || each.toString().endsWith(".log"))
                .toList());
        if (file == null) {
            return;
        }
        byte[] bytes = files.get(file).clone();
        if (life.oneIn(2) && bytes.length > 0) {
            int position = life.random.nextInt(bytes.length);
            life.say("flips a bit at %d of %s", position, file);
            bytes[position] ^= (byte) (1 << life.random.nextInt(8));
            disk.overwrite(file, bytes);
            return;
        }
        for (Path lost : life.oneIn(2) ? files.keySet() : Set.of(file)) {
            life.say("deletes %s", lost);
            disk.delete(lost);
        }
    }

    private static boolean repair(Life life, boolean fetches) {
        Ledger ledger = life.folder.ledger();
        if (ledger.fault == null && (!fetches || ledger.damaged.isEmpty())) {
            return false;
        }
        life.sink.stop();
        // Where the last segment ended may be lost with it. Repair says so, and the sink reads that part again.
        if (!ledger.tail.isEmpty()) {
            ledger.takeBack(ledger.tail);
        }
        List<String> withheld = new ArrayList<>();
        boolean done = life.sink.onDisk(fetches ? life.remote.fault : null, () -> {
            Archive archive = life.folder.disk().open();
            if (!fetches) {
                repair(life, archive, (damaged, lost) -> Optional.empty());
                return;
            }
            try (Remote remote = life.connect();
                    RemoteArchive version = remote.open(OptionalLong.empty(), Identity.NONE)) {
                repair(life, archive, remote.copyFor(archive, version, withheld::add));
            }
        });
        if (fetches) {
            ledger.mayFetchFrom(life.remote);
        }
        if (done && fetches && withheld.isEmpty() && !ledger.behindRemote) {
            ledger.fetchFrom(life.remote, life.history);
        }
        if (done) {
            ledger.fault = null;
            ledger.tail.clear();
        }
        return done;
    }

    private static void repair(Life life, Archive archive, Integrity.Copy copy) throws IOException {
        new Integrity(archive, Scope.ALL, bytes -> {}).repair(Mode.EXECUTE, copy, step -> {
            life.say("%s", step);
            assertThat(step.status()).isEqualTo(RepairStep.Status.DONE);
        });
    }

    private static boolean copyOrPutBack(Life life) {
        if (life.spare != null) {
            return putBack(life);
        }
        life.say("is made");
        life.spare =
                new Life.Folder(life.folder.disk().copy(), life.folder.ledger().copy());
        return false;
    }

    private static boolean putBack(Life life) {
        life.say("takes the folder's place");
        life.sink.abandon();
        life.remote.onlyPushed &= !life.hasRemote();
        life.folder = life.spare;
        life.spare = null;
        return true;
    }

    private static boolean pull(Life life) {
        return life.hasRemote()
                && life.attempt(life.remote.fault, () -> {
                    Path folder = Files.createTempDirectory(life.scratch, "pulled");
                    try (Remote remote = life.connect();
                            RemoteArchive version = remote.open(OptionalLong.empty(), Identity.NONE)) {
                        remote.pull(version, folder, bytes -> {});
                        Ledger ledger = life.remote.copy();
                        ledger.fault = null;
                        ledger.knowsRemote = true;
                        life.spare = new Life.Folder(MemoryArchive.of(folder), ledger);
                        life.say("is pulled");
                    } finally {
                        deleteTree(folder);
                    }
                });
    }

    static void deleteTree(Path folder) throws IOException {
        try (Stream<Path> paths = Files.walk(folder)) {
            for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(path);
            }
        }
    }
}
