package io.logreel.cli;

import io.logreel.remote.Remote;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.write.PushOptions;
import io.logreel.storage.Archive;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whatever a remote's objects hold, commands give right records or an error of our own. {@code -Dlogreel.mutations} runs more. */
class RemoteFuzzTest extends CommandScenario {
    private static final int MUTATIONS = Integer.getInteger("logreel.mutations", 12);
    private static final List<String> COMMANDS = List.of(
            "verify",
            "verify --quick",
            "ls",
            "ls --segments",
            "status",
            "cat --last 300",
            "cat --from-time 2026-03-01T12:02:00Z",
            "pull FOLDER",
            "pull FOLDER --tail",
            "prune --keep 0s --execute",
            "purge --before-offset 200 --execute",
            "erase --key key-3 --execute");

    private final SoftAssertions softly = new SoftAssertions();
    private String change;

    @AfterEach
    void reportAll() {
        softly.assertAll();
    }

    @ParameterizedTest
    @ValueSource(strings = {"plain", "encrypted", "manifest", "layer", "layer bytes", "node"})
    void readersGiveRightRecordsOrOurOwnError(String target) throws IOException {
        String sample = "format-2-remote/" + (target.equals("encrypted") ? target : "plain");
        runOn("file://" + Samples.FOLDER.resolve(sample), 0, "cat", "--identity", Samples.KEY);
        List<String> expected = out.lines().toList();
        Random random = new Random(Long.getLong("logreel.seed", 1));
        for (int i = 0; i < MUTATIONS; i++) {
            change = target + "-" + i;
            ForgedRemote remote = new ForgedRemote(Samples.copy(sample, scratch.resolve(change)), random);
            switch (target) {
                case "manifest" -> remote.forgeManifest();
                case "layer" -> remote.forgeLayer();
                case "layer bytes" -> remote.forgeLayerBytes();
                case "node" -> remote.forgeNode();
                default -> remote.damageBytes();
            }
            String url = "file://" + remote.objects();
            // One who makes the checksums fit can leave records out, as a purge does.
            checkRecords(url, expected, sample.endsWith(target));
            attempt(url, COMMANDS.get(i % COMMANDS.size()));
        }
    }

    /** A push that was killed before its manifest has left them. */
    @Test
    void aPushGoesOnWhateverTheDraftsHold() throws IOException {
        fill("orders", 0, 0, 300);
        List<String> expected = run(0, "cat").lines().toList();
        Random random = new Random(Long.getLong("logreel.seed", 1));
        for (int i = 0; i < MUTATIONS; i++) {
            change = "drafts-" + i;
            Path objects = scratch.resolve(change);
            String url = "file://" + objects;
            try (Remote remote = Remote.connect(RemoteUrl.parse(url), BucketSettings.USUAL)) {
                remote.push(Archive.open(archive), new PushOptions(Recipients.NONE, false, 2500, bytes -> {}));
            }
            Files.delete(Samples.filesIn(objects.resolve("versions")).get(0));
            Files.delete(Samples.filesIn(archive.resolve("remotes")).get(0));
            Path drafts = objects.resolve("drafts");
            boolean forged = i % 4 > 0;
            if (forged) {
                new ForgedRemote(objects, random).forge(Samples.filesIn(drafts).get(0));
            } else {
                new ForgedRemote(drafts, random).damageBytes();
            }
            softly.assertThat(attempt(archive, "push " + url))
                    .as("%s: %s", change, err)
                    .isZero();
            Files.delete(Samples.filesIn(archive.resolve("remotes")).get(0));
            softly.assertThat(checkRecords(url, expected, true) || forged)
                    .as("%s: %s", change, err)
                    .isTrue();
        }
    }

    /** False if it ends with an error. */
    private boolean checkRecords(String url, List<String> expected, boolean all) {
        boolean worked = attempt(url, "cat") == 0;
        List<String> found = out.lines().toList();
        softly.assertThat(found.equals(
                        worked && all
                                ? expected
                                : expected.stream()
                                        .filter(Set.copyOf(found)::contains)
                                        .toList()))
                .as("%s: the %d records are right", change, found.size())
                .isTrue();
        return worked;
    }

    private int attempt(Object place, String command) {
        List<String> words = new ArrayList<>(List.of(command.split(" ")));
        words.replaceAll(word ->
                word.equals("FOLDER") ? scratch.resolve(change + "-pulled").toString() : word);
        words.add(1, place.toString());
        if (!command.matches("(prune|push) .*")) {
            words.add("--identity=" + Samples.KEY);
        }
        int status = execute(words.toArray(String[]::new));
        softly.assertThat(err)
                .as("%s: %s", change, command)
                .doesNotContain("Unexpected failure", "\tat ", "Exception", "memory", "Unknown option");
        return status;
    }
}
