package io.logreel.storage.internal.segment;

import io.logreel.storage.internal.changeset.BatchHeader;
import io.logreel.storage.internal.changeset.Checksums;
import io.logreel.storage.internal.changeset.MalformedException;
import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.NewerFormatException;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.TimestampType;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;

/**
 * A segment's {@code .conf}. Big-endian, 165 bytes. Every version begins with the magic and the version, and ends with
 * the CRC32C of all before it.
 *
 * <pre>
 *   0 "LRSH"                       57 i64 started at         113 i32 largest record
 *   4 u16 version                  65 i64 record count       117 u32 first changeset's CRC
 *   6 u8  state                    73 i64 first offset       121 five times i32 length and u32 checksum:
 *   7 u8  timestamp type           81 i64 last offset            log, sidecar, index, time index, dense index
 *   8 u8  flags (see below)        89 i64 lowest timestamp   161 u32 CRC32C
 *   9 16  archive id               97 i64 highest timestamp
 *  25 i64 partition fingerprint   105 i64 record bytes
 *  33 i64 revision
 *  41 i64 base offset
 *  49 i64 end offset
 * </pre>
 *
 * Flag 1: some record has no timestamp. Flag 2: some record has no key. The version is 2 in the state
 * {@link SegmentState#CLOSED}, and otherwise 1.
 */
public final class HeaderFile {

    private static final int MAGIC = 0x4c525348;
    private static final int VERSION = 2;
    private static final int BYTES = 165;
    private static final int ARCHIVE_ID_POSITION = 9;
    private static final int MAX_BYTES_OF_ANY_VERSION = 4096;
    private static final int UNTIMED = 1;
    private static final int KEYLESS = 2;
    private static final List<TimestampType> TYPES =
            List.of(TimestampType.CREATE_TIME, TimestampType.LOG_APPEND_TIME, TimestampType.NONE);
    private static final List<SegmentState> STATES = List.of(SegmentState.values());

    private HeaderFile() {}

    /** Makes this header the truth. All that it refers to must be durable already. */
    public static void publish(PartitionFolder folder, SegmentHeader header) throws IOException {
        folder.disk().replace(folder.file(header.baseOffset(), SegmentFile.HEADER), encode(folder, header));
    }

    /** Like {@link #publish}, for a caller that syncs the folder later. Until then a power cut may bring the old header back. */
    public static void publishWithoutSyncingName(PartitionFolder folder, SegmentHeader header) throws IOException {
        folder.disk()
                .replaceWithoutSyncingName(
                        folder.file(header.baseOffset(), SegmentFile.HEADER), encode(folder, header));
    }

    /** Like {@link #publish}, for a segment whose files are new beside an older one's. Their names must be durable first. */
    public static void publishOverStaged(PartitionFolder folder, SegmentHeader header) throws IOException {
        folder.disk().syncDirectory(folder.path());
        publish(folder, header);
    }

    /** Empty if the header is damaged. */
    public static Optional<UUID> archiveIdIn(PartitionFolder folder, long baseOffset) throws IOException {
        try {
            ByteBuffer in = checked(folder.disk(), folder.file(baseOffset, SegmentFile.HEADER))
                    .position(ARCHIVE_ID_POSITION);
            return Optional.of(new UUID(in.getLong(), in.getLong()));
        } catch (MalformedException e) {
            return Optional.empty();
        }
    }

    /** The header of the segment with this base offset. */
    public static SegmentHeader read(PartitionFolder folder, long baseOffset) throws IOException, MalformedException {
        Path file = folder.file(baseOffset, SegmentFile.HEADER);
        ByteBuffer in = checked(folder.disk(), file);
        int state = Byte.toUnsignedInt(in.get());
        int type = Byte.toUnsignedInt(in.get());
        int flags = in.get();
        if (!new UUID(in.getLong(), in.getLong()).equals(folder.archiveId())) {
            throw new ForeignHeaderException("archive");
        }
        long fingerprint = in.getLong();
        long revision = in.getLong();
        if (fingerprint != folder.fingerprint() || in.getLong() != baseOffset) {
            throw new ForeignHeaderException("topic, partition or segment");
        }
        long endOffset = in.getLong();
        long startedAt = in.getLong();
        RecordSummary records = new RecordSummary(
                in.getLong(),
                in.getLong(),
                in.getLong(),
                in.getLong(),
                in.getLong(),
                in.getLong(),
                in.getInt(),
                (flags & UNTIMED) != 0,
                (flags & KEYLESS) != 0);
        int firstCrc = in.getInt();
        Extent log = new Extent(in.getInt(), in.getInt());
        Map<SegmentFile, Extent> derived = new EnumMap<>(SegmentFile.class);
        SegmentFile.DERIVED.forEach(kind -> derived.put(kind, new Extent(in.getInt(), in.getInt())));
        if (state < STATES.size() && type < TYPES.size()) {
            SegmentHeader header = new SegmentHeader(
                    revision,
                    STATES.get(state),
                    baseOffset,
                    endOffset,
                    TYPES.get(type),
                    startedAt,
                    records,
                    firstCrc,
                    log,
                    derived);
            if (isPossible(header)) {
                return header;
            }
        }
        throw new MalformedException("it holds impossible values");
    }

    /** The file's contents from the state on, once magic, version and checksum have passed. */
    private static ByteBuffer checked(Disk disk, Path file) throws IOException, MalformedException {
        byte[] bytes;
        try {
            bytes = disk.readUpTo(file, MAX_BYTES_OF_ANY_VERSION);
        } catch (NoSuchFileException e) {
            throw new MalformedException("it is missing");
        }
        ByteBuffer in = ByteBuffer.wrap(bytes);
        int body = bytes.length - Integer.BYTES;
        if (body < Integer.BYTES + Short.BYTES
                || in.getInt() != MAGIC
                || in.getInt(body) != Checksums.of(bytes, 0, body)) {
            throw new MalformedException("it fails its checksum");
        }
        int version = Short.toUnsignedInt(in.getShort());
        if (version > VERSION) {
            throw new NewerFormatException(file, version, VERSION);
        }
        if (bytes.length != BYTES || version != versionOf(bytes[in.position()])) {
            throw new MalformedException("it holds impossible values");
        }
        return in;
    }

    /** Rules out what would make a reader loop or allocate wildly, should a checksum ever pass on nonsense. */
    private static boolean isPossible(SegmentHeader header) {
        int changesets = header.changesets();
        return header.endOffset() >= header.baseOffset()
                && (header.state().isLast() || header.endOffset() > header.baseOffset())
                && header.log().length() >= (long) changesets * BatchHeader.BYTES
                && changesets >= 0
                && changesets <= Limits.MAX_CHANGESETS_PER_SEGMENT
                && header.records().count() >= changesets
                && header.records().count() <= header.endOffset() - header.baseOffset()
                && (header.records().count() == 0) == header.isEmpty()
                && (changesets == 0) == header.isEmpty()
                && SegmentFile.DERIVED.stream()
                        .allMatch(kind ->
                                header.extent(kind).length() == Indexer.length(kind, changesets, header.state()));
    }

    private static int versionOf(int state) {
        return state == STATES.indexOf(SegmentState.CLOSED) ? VERSION : 1;
    }

    static byte[] encode(PartitionFolder folder, SegmentHeader header) {
        RecordSummary records = header.records();
        ByteBuffer out =
                ByteBuffer.allocate(BYTES).putInt(MAGIC).putShort((short) versionOf(STATES.indexOf(header.state())));
        out.put((byte) STATES.indexOf(header.state())).put((byte) TYPES.indexOf(header.timestampType()));
        out.put((byte) ((records.anyUntimed() ? UNTIMED : 0) | (records.anyKeyless() ? KEYLESS : 0)));
        out.putLong(folder.archiveId().getMostSignificantBits())
                .putLong(folder.archiveId().getLeastSignificantBits());
        out.putLong(folder.fingerprint()).putLong(header.revision());
        out.putLong(header.baseOffset()).putLong(header.endOffset()).putLong(header.startedAt());
        out.putLong(records.count()).putLong(records.firstOffset()).putLong(records.lastOffset());
        out.putLong(records.minTimestamp()).putLong(records.maxTimestamp()).putLong(records.bytes());
        out.putInt(records.largest()).putInt(header.firstCrc());
        out.putInt(header.log().length()).putInt(header.log().checksum());
        SegmentFile.DERIVED.forEach(kind -> out.putInt(header.extent(kind).length())
                .putInt(header.extent(kind).checksum()));
        return out.putInt(Checksums.of(out.array(), 0, out.position())).array();
    }
}
