package io.logreel.cli.life;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.remote.format.Packs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The real archiver, checkpointer, storage, remote and restore planning, through years of model time. See {@link Lives}. */
class LifeTest {
    private static final int SEEDS = 300;

    /** Besides the operations, what has to happen for the lives to show anything. */
    private static final List<String> EVENTS = List.of(
            Sink.POWER_CUT,
            MaintenanceOperations.CHANGED,
            RemoteOperations.MENDED,
            Oracle.GROUP_SET,
            RemoteOperations.LEAF,
            RemoteOperations.LOST_IN + Packs.RECORDS,
            RemoteOperations.LOST_IN + Packs.METADATA,
            RemoteOperations.LOST_IN + Packs.TREES);

    @TempDir
    private Path scratch;

    @Test
    void aRestoreEqualsWhatTheClusterHeldLessWhatWasRemovedOnPurposeOrNamesTheLoss() throws IOException {
        Lives lives = new Lives(scratch, Life::runWithAFolder, SEEDS);
        if (!lives.run()) {
            return;
        }
        Stream.concat(Life.OF_A_FOLDER.stream().map(Operation::name), EVENTS.stream())
                .forEach(name -> lives.checkHappens(name, 100));
        lives.checkHappens(RemoteOperations.INNER_NODE, SEEDS);
        for (Place place : Place.values()) {
            for (Restore.Kind kind : Restore.Kind.values()) {
                String name = Restore.nameOf(kind, place);
                lives.checkHappens(name, 30);
                assertThat(lives.count(name + Restore.WHOLE))
                        .as(name + Restore.WHOLE)
                        .isGreaterThanOrEqualTo(lives.count(name) / 2);
            }
        }
    }

    /** Each of these once failed, in a way of its own. Another operation shifts them, so the mends have direct tests too. */
    @ParameterizedTest
    @ValueSource(
            longs = {
                2222, 5368, 5980, 8221, 9563, 10336, 11297, 16161, 21513, 22880, 23731, 26465, 26777, 35378, 80844,
                92647
            })
    void aLifeThatOnceFailedObeysTheRule(long seed) throws IOException {
        new Life(seed, scratch, null).runWithAFolder();
    }
}
