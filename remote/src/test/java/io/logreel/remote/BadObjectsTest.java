package io.logreel.remote;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.remote.format.Digests;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.RemoteException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A remote is input. */
class BadObjectsTest extends RemoteScenario {
    @BeforeEach
    void fill() throws IOException {
        append(100);
        push();
        append(100);
        push();
    }

    @ParameterizedTest
    @org.junit.jupiter.params.provider.CsvSource({
        "packs, cut, of its",
        "packs, swapped, Damage in",
        "packs, oversized, at the most",
        "packs, flipped, SHA-256",
        "packs, deleted, is missing",
        "versions, cut, cut short",
        "versions, swapped, manifest of version 1",
        "versions, oversized, at the most",
        "versions, flipped, Damage in"
    })
    void aBadObjectIsNamed(String folder, String fault, String words) throws IOException {
        Path file = files(folder).get(0);
        byte[] bytes = Files.readAllBytes(file);
        switch (fault) {
            case "cut" -> Files.write(file, Arrays.copyOf(bytes, bytes.length - 3));
            case "swapped" -> Files.write(file, Files.readAllBytes(files(folder).get(1)));
            case "deleted" -> Files.delete(file);
            case "flipped" -> {
                bytes[bytes.length - 20] ^= 1;
                Files.write(file, bytes);
            }
            default -> {
                try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "rw")) {
                    open.setLength(50L << 30);
                }
            }
        }

        assertThatThrownBy(() -> {
                    try (RemoteArchive opened =
                            remote().open(OptionalLong.of(folder.equals("packs") ? 1 : 2), identity)) {
                        opened.archive().copyTo(scratch.resolve("copy"), copied -> {});
                    }
                })
                .isInstanceOf(RemoteException.class)
                .hasMessageContainingAll(file.toString(), words);
        assertThat(scratch.resolve("copy/archive.json")).doesNotExist();
        if (folder.equals("versions")) {
            assertThat(offsetsIn(1)).isEqualTo(range(0, 100));
        }
    }

    @Test
    void anInventoryFindsAMissingPackAndFetchesNone() throws IOException {
        Path pack = files("packs").get(files("packs").size() - 1);
        Files.delete(pack);
        calls.clear();

        assertThat(remote().inventory(OptionalLong.empty()).problems())
                .isEqualTo(Map.of("file://" + pack, "it is missing"));
        assertThat(calls).noneMatch(call -> call.matches("get.* packs/.*"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"../outside", "/etc", "topics/..", "topics/../../x", "topics/a/b/c", "groups/."})
    void aFolderOutsideTheArchiveIsRefused(String path) throws IOException {
        byte[] name = path.getBytes(UTF_8);
        Files.write(objects.resolve("packs/0000000002-ab"), name);
        rewriteManifest(text -> text.replace(
                "\nend\n",
                "\npack 0000000002-ab METADATA %1$d - %1$d %2$s\nfile 0123456789abcdef/.name 0 0000000002-ab:0:%1$d:0:0\nend\n"
                        .formatted(name.length, Digests.sha256(ByteBuffer.wrap(name)))));

        assertThatThrownBy(this::open).hasMessageContainingAll(path, "which no archive has");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "file 0123456789abcdef/../x.log 0",
                "pack ../../x RECORDS 1 - 1 ab",
                "pack 0000000002-ab RECORDS 2000000000 - 1 ab"
            })
    void aNameOrASizeThatCannotBeIsRefused(String line) throws IOException {
        rewriteManifest(text -> text.replace("\nend\n", "\n" + line + "\nend\n"));

        assertThatThrownBy(this::open).hasMessageContaining("is not what Logreel writes");
    }

    @Test
    void aManifestThatInflatesWithoutEndOrIsOfALaterFormatIsRefused() throws IOException {
        rewriteManifest(text -> text.replace("logreel-remote 1", "logreel-remote 2"));
        assertThatThrownBy(this::open).hasMessageContaining("Use a newer release");
        rewriteManifest(text -> "x".repeat(20 << 20));
        assertThatThrownBy(this::open).hasMessageContaining("line 1 is not");
    }

    private void rewriteManifest(UnaryOperator<String> change) throws IOException {
        Path file = files("versions").get(0);
        String text = change.apply(gunzip(file));
        try (OutputStream out = new java.util.zip.GZIPOutputStream(Files.newOutputStream(file))) {
            out.write(text.getBytes(ISO_8859_1));
        }
    }
}
