package io.logreel.storage;

import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Random;

/** An archive on a simulated disk, for other modules' tests. All of its work happens on the calling thread. */
public final class MemoryArchive {
    private SimulatedDisk disk = new SimulatedDisk();

    public Archive open() throws IOException {
        return new Archive(ArchiveFolder.openOrCreate(disk, Path.of("/archive")));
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
