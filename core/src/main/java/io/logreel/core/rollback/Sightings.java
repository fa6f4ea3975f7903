package io.logreel.core.rollback;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.text.Sentences;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Groups one partition's records by key, in little memory and with one read of each. They are dealt into buckets by their
 * keys' hashes, and full blocks go to a temporary file. The hashes are salted, so that file tells nothing of the records.
 */
final class Sightings implements Closeable {
    private static final int RECORDS_PER_BUCKET = 100_000;
    private static final int MAX_BUCKETS = 512;
    private static final int BLOCK_BYTES = 2000 * Sighting.BYTES;

    /** @param positions of its earlier blocks in the file */
    private record Bucket(ByteBuffer block, List<Long> positions) {}

    private final List<Bucket> buckets = new ArrayList<>();
    private final MessageDigest sha;
    private final byte[] salt = new byte[16];
    private final ByteBuffer length = ByteBuffer.allocate(Integer.BYTES);
    private @Nullable FileChannel file;

    Sightings(long expectedRecords) {
        while (buckets.size() < Math.min(MAX_BUCKETS, expectedRecords / RECORDS_PER_BUCKET + 1)) {
            buckets.add(new Bucket(ByteBuffer.allocate(BLOCK_BYTES), new ArrayList<>()));
        }
        new SecureRandom().nextBytes(salt);
        try {
            sha = MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JVM has SHA-256", e);
        }
    }

    void add(byte[] key, ArchivedRecord record, int flags) throws IOException {
        sha.update(salt);
        ByteBuffer hash = ByteBuffer.wrap(sha.digest(key));
        Sighting sighting =
                new Sighting(new Sighting.Key(hash.getLong(), hash.getLong()), record.offset(), content(record), flags);
        Bucket bucket = buckets.get(Math.floorMod(hash.getLong(), buckets.size()));
        if (!bucket.block().hasRemaining()) {
            spill(bucket);
        }
        sighting.write(bucket.block());
    }

    int bucketCount() {
        return buckets.size();
    }

    /** The keys of one bucket, each of which has seen its records in the order that they were added in. */
    Collection<KeyHistory> keys(int number, ArchivedHistory history) throws IOException {
        Map<Sighting.Key, KeyHistory> keys = new HashMap<>();
        Bucket bucket = buckets.get(number);
        ByteBuffer block = ByteBuffer.allocate(BLOCK_BYTES);
        for (long position : bucket.positions()) {
            for (block.clear(); block.hasRemaining(); ) {
                if (file().read(block, position + block.position()) < 0) {
                    throw new EOFException("A temporary file was cut short. Run the command again.");
                }
            }
            replay(block.flip(), keys, history);
        }
        replay(bucket.block().duplicate().flip(), keys, history);
        return keys.values();
    }

    @Override
    public void close() throws IOException {
        if (file != null) {
            file.close();
        }
    }

    private static void replay(ByteBuffer block, Map<Sighting.Key, KeyHistory> keys, ArchivedHistory history) {
        while (block.hasRemaining()) {
            Sighting sighting = Sighting.read(block);
            keys.computeIfAbsent(sighting.key(), any -> new KeyHistory()).see(sighting, history);
        }
    }

    private long content(ArchivedRecord record) {
        if (record.value() == null) {
            return Sighting.NO_VALUE;
        }
        sha.update(salt);
        digest(record.value());
        for (RecordHeader header : record.headers()) {
            digest(header.key().getBytes(UTF_8));
            digest(header.value());
        }
        return ByteBuffer.wrap(sha.digest()).getLong() | 1;
    }

    private void digest(byte @Nullable [] bytes) {
        sha.update(length.putInt(0, bytes == null ? -1 : bytes.length).array());
        if (bytes != null) {
            sha.update(bytes);
        }
    }

    private void spill(Bucket bucket) throws IOException {
        try {
            bucket.positions().add(file().position());
            for (bucket.block().flip(); bucket.block().hasRemaining(); ) {
                file().write(bucket.block());
            }
            bucket.block().clear();
        } catch (IOException e) {
            throw new IOException(
                    "Cannot write a temporary file in %s: %s. Name another folder with LOGREEL_OPTS=-Djava.io.tmpdir=FOLDER."
                            .formatted(System.getProperty("java.io.tmpdir"), Sentences.clauseOf(e)),
                    e);
        }
    }

    /** On Unix it loses its name as it is opened, so a kill leaves nothing behind. */
    private FileChannel file() throws IOException {
        if (file == null) {
            file = FileChannel.open(Files.createTempFile("logreel-rollback", ""), READ, WRITE, DELETE_ON_CLOSE);
        }
        return file;
    }
}
