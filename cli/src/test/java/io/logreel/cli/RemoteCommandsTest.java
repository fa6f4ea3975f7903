package io.logreel.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RemoteCommandsTest extends CommandScenario {
    private String url;
    private Path key;
    private String publicKey;

    @BeforeEach
    void push() {
        url = "file://" + scratch.resolve("the remote");
        key = scratch.resolve("key.txt");
        publicKey = runOn(key, 0, "keygen").strip();
        fill("orders", 0, 0, 300);
        assertThat(run(0, "push", url, "--encrypt-to", publicKey)).contains("as version 1, encrypted");
    }

    @Test
    void readingCommandsSayTheSameOfARemoteAsOfTheFolder() throws IOException {
        assertThat(publicKey).matches("age1[a-z0-9]{58}");
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(key)))
                .isEqualTo("rw-------");
        for (List<String> command : List.of(
                List.of("ls", "--segments"),
                List.of("ls", "--timeline"),
                List.of("cat", "--last=5"),
                List.of("verify", "--json"))) {
            assertThat(runOn(url, 0, command.get(0), command.get(1), "--identity", key))
                    .isEqualTo(run(0, command.get(0), command.get(1)));
        }
        runOn(url, 0, "export", scratch.resolve("out"), "--format", "kafka-log", "--identity", key);
        run(0, "export", scratch.resolve("local"), "--format", "kafka-log");
        Path log = partition("orders").snapshot().segments().get(0).log();
        assertThat(scratch.resolve("out/orders-0").resolve(log.getFileName()))
                .hasSize(Files.size(log))
                .hasSameBinaryContentAs(scratch.resolve("local/orders-0").resolve(log.getFileName()));
        assertThat(runOn(url, 0, "verify", "--quick")).contains("No record was read");
        assertThat(runOn(url, 2, "ls")).contains("--identity");
        assertThat(runOn(url, 2, "compact")).contains("only on a folder");
        assertThat(runOn(url, 2, "cat", "--follow")).contains("cannot be followed");
        assertThat(runOn(url + "x", 2, "ls")).contains("has no versions");
        assertThat(runOn("s3://id:hunter2@bucket", 2, "ls")).doesNotContain("hunter2");
    }

    @Test
    void versionsAreListedReadPulledAndPruned() {
        run(0, "truncate", "--to-offset", 100, "--execute");
        assertThat(run(0, "push", url, "--encrypt-to", publicKey)).contains("ends earlier");
        assertThat(runOn(url, 0, "ls", "--versions").lines()).hasSize(3);

        archive = scratch.resolve("pulled");
        runOn(url, 0, "pull", archive, "--identity", key, "--remote-version", 1);
        assertThat(values()).isEqualTo(numbered(IntStream.range(0, 300)));
        assertThat(runOn(url, 2, "pull", archive, "--identity", key)).contains("is not empty");

        assertThat(runOn(url, 0, "prune", "--keep", "0s")).contains("Would delete 1 version");
        assertThat(runOn(url, 0, "prune", "--keep", "0s", "--execute")).contains("Deleted 1 version");
        assertThat(runOn(url, 2, "ls", "--identity", key, "--remote-version", 1))
                .contains("has no version 1");
    }

    @Test
    void purgeLeavesWhatIsNotPushedAndWorksOnTheRemoteAsEraseDoes() {
        fill("orders", 0, 300, 600);
        assertThat(run(1, "purge", "--before-offset", 500, "--execute")).contains("NOT purged");
        run(0, "push", url, "--encrypt-to", publicKey);
        run(0, "purge", "--before-offset", 500, "--execute");
        assertThat(runOn(url, 0, "cat", "--identity", key).lines()).hasSize(600);

        assertThat(runOn(url, 0, "erase", "--key", "key-3", "--identity", key)).contains("would remove 86 records");
        assertThat(runOn(url, 0, "erase", "--key", "key-3", "--identity", key, "--execute"))
                .contains("That is version 3");
        assertThat(runOn(url, 0, "purge", "--before-offset", 200, "--identity", key, "--execute"))
                .contains("That is version 4");
        assertThat(runOn(url, 0, "cat", "--identity", key))
                .contains("v200", "v599")
                .doesNotContain("key-3", "\"v0\"");
        runOn(url, 0, "verify", "--identity", key);
    }
}
