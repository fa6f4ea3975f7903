package io.logreel.cli.formats;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import io.logreel.avro.AvroInput;
import io.logreel.avro.AvroText;
import io.logreel.avro.BadAvroException;
import io.logreel.storage.model.Limits;
import io.logreel.storage.text.Printable;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.zip.CRC32;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import org.apache.avro.Schema;
import org.apache.avro.file.DataFileConstants;
import org.jspecify.annotations.Nullable;
import org.xerial.snappy.Snappy;

/** The blocks of an Avro container file. Avro's own reader allocates whatever a file claims, and takes a cut for its end. */
final class ContainerReader implements Closeable {
    @SuppressWarnings("ArrayRecordComponent")
    record Block(long count, byte[] data) {}

    private static final int MAX_BLOCK_BYTES = Limits.MAX_CHANGESET_BYTES;
    private static final int MAX_METADATA_BYTES = 4 * Limits.MAX_SCHEMA_BYTES;

    private final PushbackInputStream in;
    private final Map<String, String> metadata = new HashMap<>();
    private byte[] sync = {};

    ContainerReader(InputStream in) {
        this.in = new PushbackInputStream(new BufferedInputStream(in));
    }

    Schema readHeader() throws IOException {
        if (!Arrays.equals(in.readNBytes(DataFileConstants.MAGIC.length), DataFileConstants.MAGIC)) {
            throw new BadAvroException("it is not an Avro container file");
        }
        long allowance = MAX_METADATA_BYTES;
        for (long count = readBlockCount(); count != 0; count = count > 1 ? count - 1 : readBlockCount()) {
            byte[] key = read(readLong(), allowance);
            byte[] value = read(readLong(), allowance - key.length);
            allowance -= key.length + value.length + 100;
            metadata.put(new String(key, UTF_8), new String(value, UTF_8));
        }
        sync = read(DataFileConstants.SYNC_SIZE, MAX_BLOCK_BYTES);
        return AvroText.parse(metadata(DataFileConstants.SCHEMA).orElse(""), List.of());
    }

    Optional<String> metadata(String key) {
        return Optional.ofNullable(metadata.get(key));
    }

    /** Null at the end. */
    @Nullable
    Block next() throws IOException {
        int first = in.read();
        if (first < 0) {
            return null;
        }
        in.unread(first);
        long count = readLong();
        byte[] stored = read(readLong(), MAX_BLOCK_BYTES);
        if (!Arrays.equals(read(sync.length, MAX_BLOCK_BYTES), sync)) {
            throw new BadAvroException("a block does not end in the file's sync marker");
        }
        byte[] data = inflate(stored);
        if (count < 0 || count > data.length + 1_000_000L) {
            throw new BadAvroException("a block of " + data.length + " bytes claims " + count + " records");
        }
        return new Block(count, data);
    }

    @Override
    public void close() throws IOException {
        in.close();
    }

    private byte[] inflate(byte[] stored) {
        String codec = metadata(DataFileConstants.CODEC).orElse(DataFileConstants.NULL_CODEC);
        Inflater deflate = new Inflater(true);
        try (InputStream inflating = switch (codec) {
            case DataFileConstants.NULL_CODEC -> new ByteArrayInputStream(stored);
            case DataFileConstants.DEFLATE_CODEC ->
                new InflaterInputStream(new ByteArrayInputStream(Arrays.copyOf(stored, stored.length + 1)), deflate);
            case DataFileConstants.SNAPPY_CODEC -> new ByteArrayInputStream(unsnap(stored));
            case DataFileConstants.ZSTANDARD_CODEC -> new ZstdInputStreamNoFinalizer(new ByteArrayInputStream(stored));
            default ->
                throw new BadAvroException("it has the codec " + Printable.quote(codec)
                        + ", and only null, deflate, snappy and zstandard can be read");
        }) {
            byte[] data = inflating.readNBytes(MAX_BLOCK_BYTES);
            if (inflating.read() >= 0) {
                throw new IOException("it is larger than the limit of 65 MiB");
            }
            return data;
        } catch (IOException e) {
            throw new BadAvroException("a block cannot be inflated (" + e.getMessage() + ")");
        } finally {
            deflate.end();
        }
    }

    private static byte[] unsnap(byte[] stored) throws IOException {
        int length = stored.length - Integer.BYTES;
        int size = length <= 0 ? -1 : Snappy.uncompressedLength(stored, 0, length);
        if (size < 0 || size > MAX_BLOCK_BYTES) {
            throw new IOException("it claims " + size + " bytes");
        }
        byte[] data = new byte[size];
        Snappy.uncompress(stored, 0, length, data, 0);
        CRC32 crc = new CRC32();
        crc.update(data);
        if ((int) crc.getValue() != ByteBuffer.wrap(stored).getInt(length)) {
            throw new IOException("it fails its checksum");
        }
        return data;
    }

    private long readBlockCount() throws IOException {
        long count = readLong();
        if (count < 0) {
            readLong();
        }
        return count < 0 ? -count : count;
    }

    private long readLong() throws IOException {
        byte[] bytes = new byte[10];
        int length = 0;
        do {
            bytes[length] = read(1, 1)[0];
        } while (bytes[length++] < 0 && length < bytes.length);
        return new AvroInput(bytes, 0).readLong();
    }

    private byte[] read(long length, long limit) throws IOException {
        if (length < 0 || length > limit) {
            throw new BadAvroException(
                    "it claims a length of " + length + " bytes, outside the limit of " + Math.max(limit, 0));
        }
        byte[] bytes = in.readNBytes((int) length);
        if (bytes.length < length) {
            throw new BadAvroException("it is cut off");
        }
        return bytes;
    }
}
