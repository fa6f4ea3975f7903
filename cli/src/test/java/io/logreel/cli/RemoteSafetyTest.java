package io.logreel.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.Archive;
import io.logreel.storage.model.PushState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The remote loses only what was removed on purpose. */
class RemoteSafetyTest extends CommandScenario {

    private Path objects;
    private String url;

    @BeforeEach
    void nameRemote() {
        objects = scratch.resolve("remote");
        url = "file://" + objects;
    }

    @Test
    void repairPointsToTheRemoteAndFetchesFromIt() throws IOException {
        fill("orders", 0, 0, 300);
        run(0, "push", url);
        Files.delete(partition("orders").snapshot().segments().get(1).log());

        assertThat(run(1, "repair")).contains("This would lose", "--from " + url);
        assertThat(run(2, "repair", "--remote-version", 1)).contains("--from");
        assertThat(run(0, "repair", "--from", url))
                .contains("fetch offsets", "Repaired.")
                .doesNotContain("Lost");
        assertThat(values()).isEqualTo(numbered(IntStream.range(0, 300)));
        run(0, "verify");
    }

    @Test
    void purgeAsksTheRemote() throws IOException {
        fill("orders", 0, 0, 300);
        run(0, "push", url);
        for (Path pack : Samples.filesIn(objects.resolve("records"))) {
            Files.delete(pack);
        }
        assertThat(run(1, "purge", "--before-offset", 200, "--execute")).contains("has lost", "NOT purged");
        assertThat(run(0, "push", url)).contains("The remote has lost");

        Path unmounted = Files.move(objects, scratch.resolve("unmounted"));
        assertThat(run(1, "purge", "--before-offset", 200, "--execute")).contains("no telling", "has no versions");
        assertThat(values()).hasSize(300);

        Files.move(unmounted, objects);
        run(0, "purge", "--before-offset", 200, "--execute");
        assertThat(values()).hasSizeLessThan(200);
        assertThat(runOn(url, 0, "cat").lines()).hasSize(300);

        for (Path pack : Samples.filesIn(objects.resolve("records"))) {
            Files.delete(pack);
        }
        assertThat(run(1, "push", url)).contains("cannot send again");
        assertThat(run(1, "status")).contains("ATTENTION", "The remote has lost");
    }

    /** The released build has pushed version 2 of that remote from that folder, and notes only the number. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "truncate --to-offset 5 --generation 1",
                "erase --key key-1",
                "compact --compression none",
                "compact --latest-per-key"
            })
    void maintenanceReachesAReleasedRemoteOnlyFromTheFolderThatPushedLast(String command) throws IOException {
        Samples.copy("format-1-remote/plain", objects);
        runOn(url, 0, "pull", archive);
        List<String> words = List.of((command + " --topic orders --execute").split(" "));
        run(0, words.get(0), words.subList(1, words.size()).toArray());
        String before = runOn(url, 0, "cat");

        Archive.open(archive).recordPush(new PushState(url, 1, 1000, Map.of()));
        assertThat(run(1, "push", url)).contains("older copy");
        assertThat(runOn(url, 0, "cat")).isEqualTo(before);

        // That push has upgraded the remote.
        url = "file://" + Samples.copy("format-1-remote/plain", scratch.resolve("as released"));
        Archive.open(archive).recordPush(new PushState(url, 2, 1000, Map.of()));
        assertThat(run(0, "push", url)).contains("as version 3");
        assertThat(runOn(url, 0, "cat")).isEqualTo(run(0, "cat"));
    }

    /** The folder was truncated to 20 records, and pushed. Then key-3 was erased in the remote. */
    @Test
    void theNotesOfAStoredFolderAndItsRemoteAreReadWhole() throws IOException {
        Samples.copy("format-1-remote-notes/archive", archive);
        Samples.copy("format-1-remote-notes/remote", objects);
        Archive opened = Archive.open(archive);
        PushState noted = opened.pushes().get(0);
        opened.recordPush(new PushState(url, 2, 0, Map.of(), noted.checkedAt(), "", noted.continued()));

        assertThat(run(1, "push", url)).contains("bring them back").doesNotContain("--replace");
        run(0, "erase", "--key", "key-3", "--execute");
        run(0, "truncate", "--to-offset", 10, "--execute");
        run(0, "push", url);
        assertThat(runOn(url, 0, "cat", "--format", "value").lines())
                .isEqualTo(numbered(IntStream.range(0, 10).filter(i -> i != 3)));
    }

    /** Key-0 was erased in a folder, and key-3, which that had purged, in its remote. Then came a push, and a pull. */
    @Test
    void aStoredFolderKnowsThatRecordsWereErasedInItsRemote() throws IOException {
        Samples.copy("format-1-remote-erased/archive", archive);

        assertThat(run(0, "cat", "--format", "value").lines())
                .isEqualTo(numbered(IntStream.range(1, 31).filter(i -> i != 3)));
        Archive opened = Archive.open(archive);
        assertThat(opened.committedFiles()
                        .partition(opened.topic("orders").orElseThrow().partition(0))
                        .missing()
                        .erasedBelow())
                .isEqualTo(30);
    }
}
