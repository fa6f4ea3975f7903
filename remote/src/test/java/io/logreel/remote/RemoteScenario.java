package io.logreel.remote;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.remote.change.RemoteChange;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Packs;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.write.PushOptions;
import io.logreel.remote.write.PushResult;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Integrity;
import io.logreel.storage.Maintenance;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.Scope;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.Verification;
import io.logreel.storage.model.WriterOptions;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** An archive, and a remote in a folder whose calls can be watched and spoilt. */
abstract class RemoteScenario {
    static final WriterOptions SMALL = WriterOptions.DEFAULTS
            .withCompression(Compression.NONE)
            .withChangesetBytes(300)
            .withSegmentBytes(2000)
            .withoutCommitInterval();
    static final Maintenance MAINTENANCE = new Maintenance(Mode.EXECUTE, bytes -> {});

    interface Listener {
        void before(String call, String key) throws IOException;
    }

    @TempDir
    Path scratch;

    Archive archive;
    Path objects;
    Recipients recipients = Recipients.NONE;
    Identity identity = Identity.NONE;
    int packSize = 4096;
    volatile Listener listener = (call, key) -> {};
    final List<String> calls = Collections.synchronizedList(new ArrayList<>());

    @BeforeEach
    void createArchive() throws IOException {
        archive = Archive.openOrCreate(scratch.resolve("archive"));
        objects = scratch.resolve("the remote");
    }

    void encrypt() throws IOException {
        Path file = scratch.resolve(UUID.randomUUID() + ".key");
        recipients = Recipients.parse(Identity.generate(file));
        identity = Identity.read(file);
    }

    /** A new one, as each run of the command has. */
    Remote remote() throws IOException {
        return new Remote(RemoteUrl.parse("file://" + objects), store());
    }

    ObjectStore store() throws IOException {
        ObjectStore real = RemoteUrl.parse("file://" + objects).connect(BucketSettings.USUAL);
        return (ObjectStore) java.lang.reflect.Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {ObjectStore.class}, (proxy, method, arguments) -> {
                    if (method.isDefault()) {
                        return InvocationHandler.invokeDefault(proxy, method, arguments);
                    }
                    if (!Set.of("urlOf", "close").contains(method.getName())) {
                        calls.add(method.getName() + " " + arguments[0]);
                        listener.before(method.getName(), (String) arguments[0]);
                    }
                    try {
                        return method.invoke(real, arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                });
    }

    PushResult tryPush(boolean replace) throws IOException {
        return remote().push(archive, new PushOptions(recipients, replace, packSize, bytes -> {}));
    }

    PushResult push() throws IOException {
        PushResult result = tryPush(false);
        assertThat(result.problems()).isEmpty();
        return result;
    }

    ArchivedPartition partition() throws IOException {
        return partitionOf(archive);
    }

    static ArchivedPartition partitionOf(Archive in) throws IOException {
        return in.topic("secret-topic").orElseThrow().partition(0);
    }

    /** Each record's key is its offset. */
    void append(int count) throws IOException {
        ArchivedTopic topic = archive.ensureTopic(new TopicMetadata("secret-topic", "id", "cluster", 1, null));
        try (ArchiveWriter writer = archive.writer(SMALL)) {
            PartitionWriter appender = writer.open(topic.partition(0));
            for (int i = 0; i < count; i++) {
                appender.append(record(appender.endOffset()));
            }
        }
    }

    static ArchivedRecord record(long offset) {
        return ArchivedRecord.of(
                offset, offset, keyOf(offset).getBytes(UTF_8), ("secret-value-" + offset).getBytes(UTF_8));
    }

    static String keyOf(long offset) {
        return "secret-key-" + offset + ".";
    }

    static Predicate<ByteBuffer> isKey(long offset) {
        return ByteBuffer.wrap(keyOf(offset).getBytes(UTF_8))::equals;
    }

    static List<Long> range(long from, long to) {
        return LongStream.range(from, to).boxed().toList();
    }

    /** Verifies the archive and each record, and gives their offsets. */
    static List<Long> offsetsIn(Archive in) throws IOException {
        assertThat(new Integrity(in, Scope.ALL, bytes -> {})
                        .verify(Verification.Depth.RECORDS)
                        .findings())
                .isEmpty();
        List<Long> offsets = new ArrayList<>();
        try (RecordCursor cursor = partitionOf(in).snapshot().read()) {
            while (cursor.next()) {
                assertThat(cursor.record()).isEqualTo(record(cursor.offset()));
                offsets.add(cursor.offset());
            }
        }
        return offsets;
    }

    List<Long> offsetsIn(long version) throws IOException {
        try (RemoteArchive opened = remote().open(OptionalLong.of(version), identity)) {
            return offsetsIn(opened.archive());
        }
    }

    List<Long> latest() throws IOException {
        return offsetsIn(remote().latestNumber());
    }

    RemoteArchive open() throws IOException {
        return remote().open(OptionalLong.empty(), identity);
    }

    void eraseInRemote(long offset) throws IOException {
        try (RemoteArchive opened = open()) {
            MAINTENANCE.erase(partitionOf(opened.archive()), isKey(offset));
            remote().commit(opened, RemoteChange.ERASE, bytes -> {});
        }
    }

    static Retention before(long offset) {
        return new Retention(offset, Long.MIN_VALUE, Long.MAX_VALUE);
    }

    List<Path> files(String folder) throws IOException {
        try (Stream<Path> files = Files.walk(objects.resolve(folder))) {
            return files.filter(Files::isRegularFile).sorted().toList();
        }
    }

    List<Path> packs() throws IOException {
        return files("").stream()
                .filter(file -> Packs.FOLDERS.contains(file.getParent().getFileName() + "/"))
                .toList();
    }

    static String gunzip(Path file) throws IOException {
        try (InputStream in = new GZIPInputStream(Files.newInputStream(file))) {
            return new String(in.readAllBytes(), ISO_8859_1);
        }
    }

    /** Every object's name and contents, inflated. Packs are decrypted if there is a key to do it with. */
    String everything(Identity key) throws IOException {
        StringBuilder text = new StringBuilder();
        for (Path file : files("")) {
            text.append(objects.relativize(file));
            String stored = Files.readString(file, ISO_8859_1);
            for (String block : stored.split("(?=age-encryption.org/v1\n)", -1)) {
                byte[] bytes = block.getBytes(ISO_8859_1);
                if (block.startsWith("age-encryption")) {
                    bytes = key.decrypt(ByteBuffer.wrap(bytes))
                            .map(plain -> Arrays.copyOf(plain.array(), plain.limit()))
                            .orElse(bytes);
                }
                boolean compressed = bytes.length > 1 && bytes[0] == 0x1f && bytes[1] == (byte) 0x8b;
                text.append(new String(
                        compressed ? new GZIPInputStream(new ByteArrayInputStream(bytes)).readAllBytes() : bytes,
                        ISO_8859_1));
            }
        }
        return text.toString();
    }

    static void deleteTree(Path folder) throws IOException {
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
    }
}
