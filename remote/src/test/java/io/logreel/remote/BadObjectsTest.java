package io.logreel.remote;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.remote.format.Digests;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.Lines;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.write.PushOptions;
import io.logreel.remote.write.Upload;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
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
        "records, cut, it ends before byte",
        "records, swapped, Damage in",
        "records, flipped, fails its checksum",
        "records, deleted, is missing",
        "metadata, cut, it ends before byte",
        "metadata, swapped, Damage in",
        "metadata, flipped, Damage in",
        "metadata, deleted, is missing",
        "indexes, cut, of its",
        "indexes, oversized, at the most",
        "indexes, flipped, SHA-256",
        "indexes, deleted, is missing",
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
                            remote().open(OptionalLong.of(folder.equals("versions") ? 2 : 1), identity)) {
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
        Path pack = packs().get(packs().size() - 1);
        Files.delete(pack);
        calls.clear();

        assertThat(remote().inventory(OptionalLong.empty()).problems())
                .isEqualTo(Map.of("file://" + pack, "it is missing"));
        assertThat(calls).noneMatch(call -> call.matches("get.* (records|metadata)/.*"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"../outside", "/etc", "topics/..", "topics/../../x", "topics/a/b/c", "groups/."})
    void aFolderOutsideTheArchiveIsRefused(String path) throws IOException {
        try (RemoteArchive opened = open();
                Remote writer = remote();
                Upload upload = new Upload(
                        writer.access(),
                        opened.contents(),
                        opened.history(),
                        opened.digests(),
                        new PushOptions(recipients, false, bytes -> {}),
                        () -> {})) {
            upload.add(
                    new FolderName(path, "id"),
                    List.of(archive.committedFiles().metadata(partition().topic())));
            upload.commit(new Upload.Terms("push", false, true), () -> {});
        }

        assertThatThrownBy(this::open).hasMessageContainingAll(path, "which no archive has");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "file ../x.log,0,0",
                "file x.log,0,1",
                "file x.log,0,0,../../x:0:1:1:0:1:0",
                "file x.log,0,0,packs/0000000002-ab:0:1:2000000000:0:1:0",
                "file x.log,0,0,packs/0000000002-ab:0:1:1:0:2:0",
                "segment -1 - .log,0,0",
                "runs packs/0000000002-ab:0:1:1:0:1:0,0,5,0,1,1,-"
            })
    void aNameOrASizeThatCannotBeIsRefused(String line) throws IOException {
        byte[] layer = Lines.gzip("folder " + new Digests(archive.id()).folder("") + "\n" + line + "\n");
        Files.write(objects.resolve("indexes/0000000002-ab"), layer);
        rewriteManifest(text -> text.replace(
                "\ncontents\n",
                "\nindex indexes/0000000002-ab %d %s\ncontents\n"
                        .formatted(layer.length, Digests.sha256(ByteBuffer.wrap(layer)))));

        assertThatThrownBy(this::open).hasMessageContaining("is not what Logreel writes");
    }

    @Test
    void aManifestThatInflatesWithoutEndOrIsOfALaterFormatIsRefused() throws IOException {
        rewriteManifest(text -> text.replace("logreel-remote 2", "logreel-remote 3"));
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
