package io.logreel.storage.internal.changeset;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.model.Compression;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The start of a Kafka record batch of magic 2. Big-endian.
 *
 * <pre>
 *  0 i64 base offset                  27 i64 base timestamp
 *  8 i32 length of what follows       35 i64 highest timestamp
 * 12 i32 leader epoch: -1             43 i64 producer id: -1
 * 16 i8  magic: 2                     51 i16 producer epoch: -1
 * 17 u32 CRC32C of what follows       53 i32 base sequence: the base offset's low 31 bits
 * 21 i16 attributes: the codec alone  57 i32 record count
 * 23 i32 last offset delta            61     the records, compressed as one
 * </pre>
 *
 * The values after the colons are those of a changeset; a broker's batches have others. Kafka's CRC leaves out the base
 * offset, which is why a changeset repeats it in the base sequence.
 *
 * @param size of the whole batch, this header included
 */
public record BatchHeader(
        long baseOffset,
        int size,
        int leaderEpoch,
        byte magic,
        int crc,
        short attributes,
        int lastOffsetDelta,
        long baseTimestamp,
        long maxTimestamp,
        long producerId,
        short producerEpoch,
        int baseSequence,
        int recordCount) {

    public static final int BYTES = 61;
    public static final int MAGIC_POSITION = 16;
    public static final byte MAGIC = 2;

    private static final int BYTES_BEFORE_LENGTH_COUNTS = 12;
    private static final int LEADER_EPOCH_POSITION = 12;
    private static final int CRC_POSITION = 17;
    private static final int CHECKED_FROM = 21;

    public static BatchHeader read(byte[] bytes, int start) {
        ByteBuffer in = ByteBuffer.wrap(bytes, start, BYTES);
        return new BatchHeader(
                in.getLong(),
                in.getInt() + BYTES_BEFORE_LENGTH_COUNTS,
                in.getInt(),
                in.get(),
                in.getInt(),
                in.getShort(),
                in.getInt(),
                in.getLong(),
                in.getLong(),
                in.getLong(),
                in.getShort(),
                in.getInt(),
                in.getInt());
    }

    /** Writes a changeset's header in front of its stored records, which are in place already. */
    static BatchHeader write(byte[] batch, int size, Changeset changeset, Compression compression) {
        RecordSummary records = changeset.records();
        ByteBuffer out = ByteBuffer.wrap(batch);
        new BatchHeader(
                        records.firstOffset(),
                        size,
                        -1,
                        MAGIC,
                        0,
                        codecId(compression),
                        (int) (records.lastOffset() - records.firstOffset()),
                        changeset.baseTimestamp(),
                        records.maxTimestamp(),
                        -1,
                        (short) -1,
                        sequenceFor(records.firstOffset()),
                        (int) records.count())
                .put(out);
        out.putInt(CRC_POSITION, Checksums.of(batch, CHECKED_FROM, size - CHECKED_FROM));
        return read(batch, 0);
    }

    /**
     * Gives a batch the first leader epoch, in place. A follower refuses a batch without one, and every leader's own is at
     * least this. The CRC does not cover it.
     */
    public static byte[] withFirstLeaderEpoch(byte[] batch) {
        return ByteBuffer.wrap(batch).putInt(LEADER_EPOCH_POSITION, 0).array();
    }

    /** A batch without records, such as Kafka's cleaner leaves. It is no changeset. */
    public static byte[] emptyBatch(long offset) {
        ByteBuffer out = ByteBuffer.allocate(BYTES);
        new BatchHeader(offset, BYTES, -1, MAGIC, 0, (short) 0, 0, -1, -1, -1, (short) -1, -1, 0).put(out);
        return out.putInt(CRC_POSITION, Checksums.of(out.array(), CHECKED_FROM, BYTES - CHECKED_FROM))
                .array();
    }

    public long lastOffset() {
        return baseOffset + lastOffsetDelta;
    }

    public OffsetRange offsets() {
        return new OffsetRange(baseOffset, lastOffset() + 1);
    }

    /** Only for a header that has passed {@link #checkChangeset}. */
    public Compression compression() {
        return requireNonNull(compressionOf(attributes));
    }

    /** Checks all that can be checked of a changeset without its records. */
    public void checkChangeset() throws MalformedException {
        if (magic != MAGIC
                || leaderEpoch != -1
                || producerId != -1
                || producerEpoch != -1
                || compressionOf(attributes) == null) {
            throw new MalformedException("does not begin with a changeset's header");
        }
        checkSize();
        if (baseOffset < 0 || baseSequence != sequenceFor(baseOffset)) {
            throw new MalformedException("has a base offset that differs from its checksummed copy");
        }
        if (recordCount < 1 || lastOffsetDelta < recordCount - 1 || baseOffset >= Long.MAX_VALUE - lastOffsetDelta) {
            throw new MalformedException(
                    "claims " + recordCount + " records in " + (lastOffsetDelta + 1L) + " offsets");
        }
    }

    public void checkSize() throws MalformedException {
        if (size < BYTES || size > Limits.MAX_CHANGESET_BYTES) {
            throw new MalformedException("claims a size of " + size + " bytes, outside the limits of " + BYTES + " and "
                    + Limits.MAX_CHANGESET_BYTES);
        }
    }

    /** Checks the whole batch, which lies in {@code bytes} from {@code start}. */
    public void checkCrc(byte[] bytes, int start) throws MalformedException {
        if (crc != Checksums.of(bytes, start + CHECKED_FROM, size - CHECKED_FROM)) {
            throw new MalformedException("fails its checksum");
        }
    }

    /** Extends a log's checksum by this batch. The header holds the records' CRC, so it stands for the whole. */
    public int extend(int logChecksum) {
        ByteBuffer out = ByteBuffer.allocate(Integer.BYTES + BYTES).putInt(logChecksum);
        put(out);
        return Checksums.of(out.array());
    }

    private void put(ByteBuffer out) {
        out.putLong(baseOffset)
                .putInt(size - BYTES_BEFORE_LENGTH_COUNTS)
                .putInt(leaderEpoch)
                .put(magic)
                .putInt(crc);
        out.putShort(attributes).putInt(lastOffsetDelta).putLong(baseTimestamp).putLong(maxTimestamp);
        out.putLong(producerId).putShort(producerEpoch).putInt(baseSequence).putInt(recordCount);
    }

    private static int sequenceFor(long baseOffset) {
        return (int) (baseOffset & Integer.MAX_VALUE);
    }

    private static short codecId(Compression compression) {
        return switch (compression) {
            case NONE -> 0;
            case LZ4 -> 3;
            case ZSTD -> 4;
        };
    }

    private static @Nullable Compression compressionOf(short codecId) {
        return switch (codecId) {
            case 0 -> Compression.NONE;
            case 3 -> Compression.LZ4;
            case 4 -> Compression.ZSTD;
            default -> null;
        };
    }
}
