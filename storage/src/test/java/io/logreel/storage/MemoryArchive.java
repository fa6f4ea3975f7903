package io.logreel.storage;

import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;

/** An archive on a simulated disk, for other modules' tests. All of its work happens on the calling thread. */
public final class MemoryArchive {
    private static final Path ROOT = Path.of("/archive");

    private SimulatedDisk disk = new SimulatedDisk();

    public Archive open() throws IOException {
        return new Archive(ArchiveFolder.openOrCreate(disk, ROOT));
    }

    /** A copy of a real folder. */
    public static MemoryArchive of(Path folder) throws IOException {
        MemoryArchive copy = new MemoryArchive();
        try (Stream<Path> paths = Files.walk(folder)) {
            for (Path path : paths.toList()) {
                Path target = ROOT.resolve(folder.relativize(path));
                if (Files.isDirectory(path)) {
                    copy.disk.createDirectory(target);
                } else {
                    copy.disk.write(target, Files.readAllBytes(path));
                }
            }
        }
        copy.disk.syncFileSystem(ROOT);
        return copy;
    }

    /** As a snapshot of the file system has it. */
    public MemoryArchive copy() {
        MemoryArchive copy = new MemoryArchive();
        copy.disk = disk.afterPowerCut(() -> SimulatedDisk.Fate.KEPT, () -> true);
        return copy;
    }

    /** The files in and below one of the archive's folders, in order, with their contents. */
    public Map<Path, byte[]> files(Path folder) {
        return disk.files(folder);
    }

    /** Durably, as damage is. */
    public void overwrite(Path file, byte[] bytes) throws IOException {
        disk.write(file, bytes);
    }

    /** Likewise. */
    public void delete(Path file) throws IOException {
        disk.delete(file);
        disk.syncDirectory(file.getParent());
    }

    public ArchiveWriter writer(WriterOptions options) {
        return Records.directWriter(options.withoutCommitInterval());
    }

    /** What was not synced survives at random. The archive must be opened again, and its locks are free. */
    public void cutPower(Random random) {
        SimulatedDisk.Fate[] fates = SimulatedDisk.Fate.values();
        disk = disk.afterPowerCut(() -> fates[random.nextInt(fates.length)], random::nextBoolean);
    }

    /** Runs this before each call that changes the disk, until the next power cut. */
    public void beforeEachChange(Runnable step) {
        disk.listen((call, path) -> {
            if (call.changesDisk()) {
                step.run();
            }
            return true;
        });
    }
}
