package io.logreel.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.cli.formats.ContainerSource;
import io.logreel.cli.formats.ImportedRecord;
import io.logreel.cli.formats.JsonLineParser;
import io.logreel.cli.formats.LineSource;
import io.logreel.cli.terminal.Terminal;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Identity;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.BrokerLog;
import io.logreel.storage.Integrity;
import io.logreel.storage.MemoryArchive;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.input.TextLines;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.Finding;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.Verification;
import io.logreel.storage.model.WriterOptions;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;

/**
 * Gives any bytes to one of our readers. The first byte chooses which, and whether checksums are made to fit, as otherwise
 * little would get past them. The result must be right records, or an error of our own.
 */
public final class Fuzzing {
    private static final Path SOURCE = ReleasedFormatTest.RELEASED.resolve("archive");
    private static final String SEGMENT = "topics/orders/partition-0/00000000000000000000";
    private static final List<String> TARGETS = List.of(
            SEGMENT + ".log",
            SEGMENT + ".conf",
            SEGMENT + ".csoff",
            SEGMENT + ".index",
            SEGMENT + ".timeindex",
            SEGMENT + ".off",
            "topics/orders/partition-0/partition.json",
            "topics/orders/topic.json",
            "archive.json",
            "schemas.json",
            "groups/orders/1000.json",
            "json",
            "avro",
            "kafka-log",
            "manifest");
    private static final Path REMOTE =
            ReleasedFormatTest.RELEASED.resolveSibling("format-1-remote").resolve("plain");
    private static final String MANIFEST = "versions/9999999998-1";
    private static final Terminal SILENT = new Terminal(
            InputStream.nullInputStream(),
            OutputStream.nullOutputStream(),
            OutputStream.nullOutputStream(),
            false,
            false);

    private static Path folder;
    private static List<Object> expected;

    private Fuzzing() {}

    /** Sets up a copy of the released archive in this folder, and gives an intact input for each target. */
    static List<byte[]> prepare(Path scratch) throws IOException {
        folder = scratch;
        try (Stream<Path> files = Files.walk(SOURCE)) {
            for (Path file : files.toList()) {
                Files.copy(file, folder.resolve("archive").resolve(SOURCE.relativize(file)));
            }
        }
        try (Stream<Path> files = Files.walk(REMOTE)) {
            for (Path file :
                    files.filter(each -> !each.endsWith("9999999997-2")).toList()) {
                Files.copy(file, folder.resolve("remote").resolve(REMOTE.relativize(file)));
            }
        }
        Files.createDirectory(folder.resolve("t-0"));
        expected = read();
        Logreel.run(
                SILENT,
                "export",
                SOURCE.toString(),
                folder.resolve("typed.avro").toString(),
                "--format",
                "avro",
                "--topic",
                "typed");
        List<byte[]> seeds = new ArrayList<>();
        for (int choice = 0; choice < 2 * TARGETS.size(); choice++) {
            String target = TARGETS.get(choice / 2);
            byte[] intact = switch (target) {
                case "json" ->
                    Files.readAllLines(SOURCE.resolveSibling("records.jsonl"))
                            .get(1)
                            .getBytes(UTF_8);
                case "manifest" ->
                    choice % 2 == 0
                            ? Files.readAllBytes(REMOTE.resolve(MANIFEST))
                            : new GZIPInputStream(
                                            new ByteArrayInputStream(Files.readAllBytes(REMOTE.resolve(MANIFEST))))
                                    .readAllBytes();
                case "avro" -> uncompressed(folder.resolve("typed.avro"));
                default -> Files.readAllBytes(SOURCE.resolve(target.equals("kafka-log") ? SEGMENT + ".log" : target));
            };
            seeds.add(ByteBuffer.allocate(intact.length + 1)
                    .put((byte) choice)
                    .put(intact)
                    .array());
        }
        return seeds;
    }

    public static void fuzzerInitialize() throws IOException {
        prepare(Files.createDirectories(Path.of(System.getProperty("logreel.fuzz.folder"))));
    }

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        if (input.length == 0) {
            return;
        }
        String target = TARGETS.get(Byte.toUnsignedInt(input[0]) / 2 % TARGETS.size());
        byte[] bytes = Arrays.copyOfRange(input, 1, input.length);
        boolean fitted = (input[0] & 1) == 1 && fitChecksums(target, bytes);
        switch (target) {
            case "json" ->
                drain(() -> new LineSource(
                        new TextLines(new ByteArrayInputStream(bytes), null, 1 << 20), JsonLineParser::parse));
            case "avro" ->
                drain(() -> new ContainerSource(
                        new ByteArrayInputStream(bytes), ContainerSource.SchemaKeeper.NONE, RecordFormat.AVRO));
            case "kafka-log" -> readBrokerLog(bytes);
            case "manifest" -> readRemoteWith(bytes, (input[0] & 1) == 1);
            default -> readArchiveWith(folder.resolve("archive").resolve(target), bytes, fitted);
        }
    }

    private static void readArchiveWith(Path file, byte[] bytes, boolean fitted) throws IOException {
        byte[] intact = Files.readAllBytes(file);
        Files.write(file, bytes);
        try {
            List<Finding> findings = new Integrity(
                            folder.resolve("archive"),
                            (topic, generation) -> topic.equals("orders") && generation == 1,
                            any -> {})
                    .verify(Verification.Depth.RECORDS)
                    .findings();
            if (!fitted && findings.isEmpty() && !Arrays.equals(bytes, intact)) {
                throw new AssertionError("verify has missed a change to " + file);
            }
            if (!read().equals(expected) && !fitted) {
                throw new AssertionError("Wrong records after a change to " + file);
            }
        } catch (ArchiveException ours) {
            if (ours.getCause() instanceof RuntimeException || ours.getCause() instanceof Error) {
                throw ours;
            }
        } finally {
            Files.write(file, intact);
        }
    }

    /** @param inflated whether the bytes get gzip's framing and checksum */
    private static void readRemoteWith(byte[] bytes, boolean inflated) throws IOException {
        try (OutputStream file = Files.newOutputStream(folder.resolve("remote").resolve(MANIFEST));
                OutputStream out = inflated ? new GZIPOutputStream(file) : file) {
            out.write(bytes);
        }
        try (Remote remote = Remote.connect(
                        RemoteUrl.parse("file://" + folder.resolve("remote").toAbsolutePath()), BucketSettings.USUAL);
                RemoteArchive opened = remote.open(OptionalLong.empty(), Identity.NONE)) {
            if (!opened.archive().topics("orders"::equals).isEmpty()
                    && !read(opened.archive()).equals(expected)
                    && !inflated) {
                throw new AssertionError("Wrong records after a change to a manifest");
            }
        } catch (RemoteException | ArchiveException | InvalidInputException ours) {
            // As it should be.
        }
    }

    private static List<Object> read() throws IOException {
        return read(Archive.open(folder.resolve("archive")));
    }

    private static List<Object> read(Archive archive) throws IOException {
        ArchivedTopic topic = archive.topics("orders"::equals).get(0);
        PartitionSnapshot snapshot = topic.partition(0).snapshot();
        List<Object> found = new ArrayList<>(List.of(
                topic.groupsAt(1000),
                topic.partition(0).gaps(),
                snapshot.countBefore(12),
                snapshot.changesets(0, Math.min(3, snapshot.changesetCount()))
                        .toString()
                        .replaceAll("log=[^,]*/", "")));
        for (int way = 0; way < 3; way++) {
            try (RecordCursor cursor = way == 0
                    ? snapshot.read()
                    : way == 1 ? snapshot.readFromTime(1011) : snapshot.readFromOrdinal(13)) {
                while (cursor.next()) {
                    found.add(cursor.record());
                }
            }
        }
        return found;
    }

    private static void readBrokerLog(byte[] bytes) throws IOException {
        Files.write(folder.resolve("t-0/00000000000000000000.log"), bytes);
        MemoryArchive memory = new MemoryArchive();
        try (ArchiveWriter writer = memory.writer(WriterOptions.DEFAULTS.withCompression(Compression.NONE))) {
            BrokerLog.find(folder.resolve("t-0"))
                    .get(0)
                    .importInto(
                            writer.open(memory.open()
                                    .ensureTopic(TopicMetadata.of("t", 1))
                                    .partition(0)),
                            read -> {});
        } catch (ArchiveException ours) {
            // As it should be.
        }
    }

    private interface Opener {
        ImportedRecord.Source open() throws IOException;
    }

    private static void drain(Opener opener) {
        try (ImportedRecord.Source source = opener.open()) {
            for (int count = 0; count < 10_000 && source.next() != null; ) {
                count++;
            }
        } catch (IOException e) {
            if (!e.getMessage().matches("(?s)(Line \\d+|Record \\d+|The file) .*")) {
                throw new AssertionError("An error that is not ours", e);
            }
        }
    }

    private static boolean fitChecksums(String target, byte[] bytes) {
        ByteBuffer file = ByteBuffer.wrap(bytes);
        if (target.endsWith("log")) {
            for (int at = 0;
                    at + 61 <= bytes.length
                            && file.getInt(at + 8) >= 49
                            && file.getInt(at + 8) <= bytes.length - at - 12;
                    at += file.getInt(at + 8) + 12) {
                file.putInt(at + 17, crc32c(bytes, at + 21, file.getInt(at + 8) - 9));
            }
        } else if (target.endsWith(".conf") && bytes.length > 4) {
            file.putInt(bytes.length - 4, crc32c(bytes, 0, bytes.length - 4));
        } else if (target.endsWith(".json") && bytes.length > 28) {
            file.put(
                    bytes.length - 12,
                    HexFormat.of()
                            .toHexDigits(crc32c(bytes, 0, bytes.length - 28))
                            .getBytes(UTF_8));
        } else {
            return false;
        }
        return true;
    }

    private static byte[] uncompressed(Path export) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (DataFileReader<Object> reader = new DataFileReader<>(export.toFile(), new GenericDatumReader<>());
                DataFileWriter<Object> writer = new DataFileWriter<>(new GenericDatumWriter<>())) {
            reader.getMetaKeys().stream()
                    .filter(key -> key.startsWith("logreel."))
                    .forEach(key -> writer.setMeta(key, reader.getMeta(key)));
            writer.create(reader.getSchema(), out, new byte[16]).appendAllFrom(reader, true);
        }
        return out.toByteArray();
    }

    private static int crc32c(byte[] bytes, int start, int length) {
        java.util.zip.CRC32C crc = new java.util.zip.CRC32C();
        crc.update(bytes, start, length);
        return (int) crc.getValue();
    }
}
