package io.logreel.cli.life;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Lives in which the remote is the archive, and its writers share nothing else. See {@link Lives} and {@link VersionOracle}. */
class WritersLifeTest {
    private static final int SEEDS = 50;

    /** Besides the operations, what has to happen for the lives to show anything. */
    private static final List<String> EVENTS = List.of(
            Connection.LOST_RACE,
            Connection.LOST_REPLY,
            Connection.CAME_BETWEEN,
            VersionOracle.DURABLE,
            VersionOracle.GAP,
            VersionOracle.PURGED,
            VersionOracle.WIPED,
            VersionOracle.NEW_GENERATION,
            RemoteOperations.LEAF,
            Oracle.GROUP_SET);

    @TempDir
    private Path scratch;

    @Test
    @Tag("long")
    void noPartitionForksOrMovesBackAndEveryVersionHasKafkasRecordsOnce() throws IOException {
        Lives lives = new Lives(scratch, Life::runWithManyWriters, SEEDS);
        if (lives.run()) {
            Stream.concat(WriterOperations.ALL.stream().map(Operation::name), EVENTS.stream())
                    .forEach(name -> lives.checkHappens(name, 30));
        }
    }
}
