package io.logreel.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.remote.format.Block;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EncryptionTest extends RemoteScenario {
    @Test
    void noNameKeyOrValueIsReadable() throws IOException {
        encrypt();
        append(100);
        GroupSnapshot groups =
                new GroupSnapshot(1000, Map.of("secret-group", Map.of(0, new GroupSnapshot.Commit(3, "secret-note"))));
        partition().topic().keepGroups(groups);
        archive.checkpoints()
                .add(new Checkpoint(
                        1000,
                        List.of(new Checkpoint.Topic(
                                "secret-topic", 1, "id", List.of(new OffsetRange(0, 50)), groups))));
        archive.keepSchema(7, "secret-schema");
        push();

        assertThat(everything(Identity.NONE))
                .doesNotContain("secret", "topics", archive.id().toString());
        assertThat(everything(identity))
                .contains("secret-topic", "secret-group", "secret-key", "secret-value", "secret-schema");
        try (RemoteArchive opened = open()) {
            assertThat(opened.archive().checkpoints().newestCompleteAfter(0))
                    .isEqualTo(archive.checkpoints().read(1000));
            assertThat(partitionOf(opened.archive()).topic().groupsAt(1000)).contains(groups);
            assertThat(opened.archive().schema(7)).contains("secret-schema");
        }
    }

    @Test
    void aMissingMistypedOrWrongKeyIsRefusedAndNothingIsWritten() throws IOException {
        encrypt();
        append(10);
        push();
        append(10);
        List<Path> before = files("");
        String key = recipients.keys().get(0);
        Path other = scratch.resolve("other.key");
        Identity.generate(other);
        String secret = Files.readAllLines(other).get(1);

        recipients = Recipients.NONE;
        assertThatThrownBy(this::push).hasMessageContaining("is encrypted, so nothing is pushed");
        assertThatThrownBy(() -> Recipients.parse(key.substring(0, 61) + (key.endsWith("q") ? "p" : "q")))
                .hasMessageContaining("mistyped");
        assertThatThrownBy(() -> Recipients.parse(secret))
                .hasMessageContaining("private one")
                .hasMessageNotContaining(secret.substring(20));
        assertThatThrownBy(() -> Identity.parse(secret.substring(0, 60), "x"))
                .hasMessageContaining("mistyped")
                .hasMessageNotContaining(secret.substring(20, 50))
                .hasNoCause();
        assertThatThrownBy(() -> Identity.parse(key, "x")).hasMessageContaining("is a public key");
        assertThatThrownBy(() -> Identity.generate(other)).hasMessageContaining("exists already");
        identity = Identity.read(other);
        assertThatThrownBy(this::open).hasMessageContainingAll("None of the identity's keys", key);
        identity = Identity.NONE;
        assertThatThrownBy(this::open).hasMessageContainingAll("--identity", key);
        assertThat(files("")).isEqualTo(before);
    }

    @Test
    void eachRecipientCanReadAndNewKeysOpenAllThatTheArchiveStillHas() throws IOException {
        encrypt();
        Identity old = identity;
        append(200);
        push();
        encrypt();
        Identity first = identity;
        String firstKey = recipients.keys().get(0);
        encrypt();
        recipients = Recipients.parse(firstKey + ", " + recipients.keys().get(0).toUpperCase(Locale.ROOT));

        assertThat(push().warnings())
                .containsExactly("The remote has new recipients. Earlier versions still need an earlier key.");
        assertThat(latest()).isEqualTo(range(0, 200));
        identity = first;
        assertThat(latest()).isEqualTo(range(0, 200));
        identity = old;
        assertThat(offsetsIn(1)).isEqualTo(range(0, 200));
        assertThatThrownBy(this::latest).hasMessageContaining("None of the identity's keys");
    }

    /** A full block ends just where one of age's chunks does. */
    @ParameterizedTest
    @ValueSource(ints = {1, 65_535, 65_536, 65_537, Block.MAX_BYTES})
    void theRealAgeOpensAPackAndItsKeysWork(int size) throws Exception {
        org.junit.jupiter.api.Assumptions.assumeTrue(
                new ProcessBuilder("sh", "-c", "command -v age").start().waitFor() == 0, "age is not installed");
        Path key = scratch.resolve("key.txt");
        assertThat(new ProcessBuilder("age-keygen", "-o", key.toString())
                        .start()
                        .waitFor())
                .isZero();
        byte[] plain = new byte[size];
        new Random(size).nextBytes(plain);
        Recipients own = Recipients.parse(Files.readString(key).replaceAll("(?s).*public key: (\\S+).*", "$1"));
        byte[] encrypted = new byte[own.storedSize(size)];
        own.encrypt(ByteBuffer.wrap(plain), ByteBuffer.wrap(encrypted));

        Process age = new ProcessBuilder(
                        "age",
                        "-d",
                        "-i",
                        key.toString(),
                        Files.write(scratch.resolve("pack"), encrypted).toString())
                .start();
        assertThat(age.getInputStream().readAllBytes()).isEqualTo(plain);
        assertThat(age.waitFor()).isZero();
        Files.writeString(
                key,
                "\ufeff" + Files.readString(key).replace("\n", " \r\n"),
                java.nio.charset.StandardCharsets.UTF_16LE);
        assertThat(Identity.read(key).decrypt(ByteBuffer.wrap(encrypted))).contains(ByteBuffer.wrap(plain));
        assertThat(Identity.read(key).publicKeys()).isEqualTo(own.keys());
    }
}
