package io.logreel.remote.read;

import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.Version;
import io.logreel.remote.format.Versions;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.Archive;
import io.logreel.storage.model.CommittedFile;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One version of a remote, open as an archive. Maintenance on it changes nothing in the remote until {@code Remote.commit}. */
public final class RemoteArchive implements Closeable {
    private final Manifest manifest;
    private final PackCache packs;
    private final Path scratch = Path.of(System.getProperty("java.io.tmpdir"), "logreel-changes-" + Digests.randomId())
            .toAbsolutePath();
    private final RemoteTree tree;
    private final Archive archive;

    public RemoteArchive(RemoteUrl url, ObjectStore store, Manifest manifest, Identity identity) throws IOException {
        this.manifest = manifest;
        this.packs = new PackCache(store, manifest, identity);
        try {
            this.tree = new RemoteTree(
                    store.urlOf(Versions.keyOf(manifest.version().number())), manifest.contents(), packs);
            this.archive = Archive.open(Path.of(url.toString()), tree, scratch);
        } catch (IOException | RuntimeException e) {
            try (packs) {
                throw e;
            }
        }
    }

    public Archive archive() {
        return archive;
    }

    public Version version() {
        return manifest.version();
    }

    /** Gives the archive that this is a version of the Avro schemas that it lacks. Returns how many. */
    public int copySchemasTo(Archive target) throws IOException {
        Set<String> own = target.committedFiles().schemas().stream()
                .map(CommittedFile::name)
                .collect(Collectors.toSet());
        int copied = 0;
        for (CommittedFile file : archive.committedFiles().schemas()) {
            if (file.name().endsWith(".avsc") && !own.contains(file.name())) {
                long fingerprint = HexFormat.fromHexDigitsToLong(file.name(), 0, 16);
                target.keepSchema(fingerprint, archive.schema(fingerprint).orElseThrow());
                copied++;
            }
        }
        return copied;
    }

    @Override
    public void close() throws IOException {
        try (packs;
                Stream<Path> changed = Files.exists(scratch) ? Files.walk(scratch) : Stream.of()) {
            for (Path file : changed.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
    }

    /** Without what maintenance has changed. Only for reading. */
    public Archive unchanged() throws IOException {
        return Archive.open(archive.path(), tree, scratch.resolve("unchanged"));
    }

    public Manifest manifest() {
        return manifest;
    }
}
