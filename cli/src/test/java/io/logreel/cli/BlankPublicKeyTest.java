package io.logreel.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BlankPublicKeyTest extends CommandScenario {
    @ParameterizedTest
    @ValueSource(strings = {"", " ", ",,"})
    void aPushIsRefusedEvenIfAnotherKeyIsGood(String blank) {
        Path remote = scratch.resolve("remote");
        String good = runOn(scratch.resolve("key.txt"), 0, "keygen").strip();
        fill("orders", 0, 0, 3);

        assertThat(run(2, "push", "file://" + remote, "--encrypt-to", blank)).contains("public keys");
        assertThat(run(2, "push", "file://" + remote, "--encrypt-to=" + blank)).contains("public keys");
        assertThat(run(2, "push", "file://" + remote, "--encrypt-to", good, "--encrypt-to", blank))
                .contains("public keys");
        assertThat(remote).doesNotExist();
    }
}
