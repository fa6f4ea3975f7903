package io.logreel.storage;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.model.PushState;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PushStateTest {
    private static final Path ROOT = Path.of("/archive");

    @Test
    void theNoteOfAFirstPushSurvivesAPowerCut() throws IOException {
        SimulatedDisk disk = new SimulatedDisk();
        PushState state = new PushState("s3://backups/kafka", 1, 1000, Map.of("orders/partition-0", 5L));
        new Archive(ArchiveFolder.openOrCreate(disk, ROOT)).recordPush(state);

        SimulatedDisk after = disk.afterPowerCut(() -> SimulatedDisk.Fate.LOST, () -> false);
        assertThat(new Archive(ArchiveFolder.open(after, ROOT)).pushes()).containsExactly(state);
    }
}
