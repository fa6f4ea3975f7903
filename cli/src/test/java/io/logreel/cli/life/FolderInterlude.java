package io.logreel.cli.life;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.core.backup.ModelSink;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.write.PushOptions;
import io.logreel.remote.write.PushResult;
import io.logreel.storage.MemoryArchive;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalLong;

/** The archive moves to a folder by {@code pull --tail}, is written there, and moves back by a push. The writers are frozen meanwhile. */
final class FolderInterlude {
    private FolderInterlude() {}

    static boolean run(Life life) throws IOException {
        if (life.writers.isBucketDown() || !life.hasRemote()) {
            return false;
        }
        life.writers.deliverLateRequests();
        MemoryArchive disk = pullTail(life);
        ClusterOperations.produce(life, false);
        ClusterOperations.settle(life);
        life.remote.pastCheckpoint = true;
        ModelSink sink =
                new ModelSink(life.history.cluster, disk, life.sink.options.withPurgeLimit(partition -> 0), life.clock);
        sink.rebalance();
        sink.catchUp();
        sink.close();
        life.writers.noteRetention();
        try (Remote remote = life.connect()) {
            PushResult result = remote.push(disk.open(), new PushOptions(Recipients.NONE, false, bytes -> {}));
            life.say("version %d %s", result.version().number(), result.warnings());
            assertThat(result.problems()).isEmpty();
        }
        life.writers.oracle.checkNewVersions();
        return true;
    }

    private static MemoryArchive pullTail(Life life) throws IOException {
        Path folder = Files.createTempDirectory(life.scratch, "pulled");
        try (Remote remote = life.connect();
                RemoteArchive version = remote.open(OptionalLong.empty(), Identity.NONE)) {
            remote.pullTail(version, folder, bytes -> {});
            return MemoryArchive.of(folder);
        } finally {
            FolderFaults.deleteTree(folder);
        }
    }
}
