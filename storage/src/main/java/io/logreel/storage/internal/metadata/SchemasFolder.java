package io.logreel.storage.internal.metadata;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.internal.changeset.Checksums;
import io.logreel.storage.internal.disk.SmallFile;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.OffsetRange;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * The archive's Avro schemas, each a plain {@code .avsc} named by its fingerprint. {@code schemas.json} has their
 * checksums, and a schema counts once it is listed there.
 */
public record SchemasFolder(ArchiveFolder archive) {
    private static final String SUFFIX = ".avsc";
    private static final String LOCK = "schemas";

    public Path index() {
        return archive.path().resolve("schemas.json");
    }

    public Path path() {
        return archive.path().resolve("schemas");
    }

    /** By name, the checksum. */
    public Map<String, Long> listed() throws IOException {
        Map<String, Long> listed = new TreeMap<>();
        JsonFile json = JsonFile.read(archive.disk(), index()).orElse(null);
        if (json != null) {
            JsonFile checksums = json.object("checksums");
            for (String name : checksums.names()) {
                if (!name.matches("[0-9a-f]{16}")) {
                    throw json.damage("it holds an impossible value");
                }
                listed.put(name, checksums.number(name));
            }
        }
        return listed;
    }

    /** For an archive that has a topic in Avro. */
    public void checkIndexExists() throws IOException {
        if (archive.disk().size(index()).isEmpty()) {
            throw new DamageException(index(), "it is missing", OffsetRange.ALL);
        }
    }

    public Optional<String> read(long fingerprint) throws IOException {
        String name = HexFormat.of().toHexDigits(fingerprint);
        Long checksum = listed().get(name);
        return checksum == null ? Optional.empty() : Optional.of(read(name, checksum));
    }

    public String read(String name, long checksum) throws IOException {
        Path file = path().resolve(name + SUFFIX);
        if (archive.disk().size(file).isEmpty()) {
            throw new DamageException(file, "it is missing", OffsetRange.ALL);
        }
        byte[] text = archive.disk().readUpTo(file, Limits.MAX_SCHEMA_BYTES);
        if (Checksums.of(text) != checksum) {
            throw new DamageException(file, "it fails its checksum", OffsetRange.ALL);
        }
        return new String(text, UTF_8);
    }

    /** Returns the schema that has this fingerprint from now on, durably: this one, unless another had it already. */
    public String keep(long fingerprint, String schema) throws IOException {
        byte[] text = schema.getBytes(UTF_8);
        if (text.length > Limits.MAX_SCHEMA_BYTES) {
            throw new ArchiveException("A schema has " + text.length + " bytes, and the limit is 4 MiB.");
        }
        String name = HexFormat.of().toHexDigits(fingerprint);
        try (Closeable lock = archive.lock(LOCK)) {
            Map<String, Long> listed = listed();
            Long checksum = listed.get(name);
            if (checksum != null) {
                // Whoever listed it may have been killed before syncing that.
                archive.disk().syncDirectory(archive.path());
                return read(name, checksum);
            }
            archive.disk().createDirectory(path());
            archive.disk().syncDirectory(archive.path());
            archive.disk().replace(path().resolve(name + SUFFIX), text);
            listed.put(name, (long) Checksums.of(text));
            write(listed);
            return schema;
        }
    }

    /** Lists the files as they are now, if there is no index or this says to replace it. */
    public void writeIndex(boolean replace) throws IOException {
        try (Closeable lock = archive.lock(LOCK)) {
            if (replace || archive.disk().size(index()).isEmpty()) {
                Map<String, Long> listed = new TreeMap<>();
                for (String file :
                        archive.disk().isDirectory(path()) ? archive.disk().list(path()) : List.<String>of()) {
                    if (file.matches("[0-9a-f]{16}\\.avsc")) {
                        listed.put(file.replace(SUFFIX, ""), (long)
                                Checksums.of(archive.disk().readUpTo(path().resolve(file), Limits.MAX_SCHEMA_BYTES)));
                    }
                }
                write(listed);
            }
        }
    }

    /** The index, if there is one, and then the schemas that it lists. */
    public List<CommittedFile> committedFiles() throws IOException {
        List<CommittedFile> files = new ArrayList<>();
        if (archive.disk().size(index()).isPresent()) {
            Map<String, Long> listed = listed();
            files.add(JsonFile.committed(index(), Map.of("checksums", listed)));
            for (Map.Entry<String, Long> schema : listed.entrySet()) {
                files.add(new SmallFile(
                        schema.getKey() + SUFFIX,
                        read(schema.getKey(), schema.getValue()).getBytes(UTF_8)));
            }
        }
        return files;
    }

    public void forget(String name) throws IOException {
        try (Closeable lock = archive.lock(LOCK)) {
            archive.disk().delete(path().resolve(name + SUFFIX));
            Map<String, Long> listed = listed();
            listed.remove(name);
            write(listed);
        }
    }

    private void write(Map<String, Long> listed) throws IOException {
        JsonFile.write(archive.disk(), index(), Map.of("checksums", listed));
    }
}
