package io.logreel.storage.internal.segment;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.changeset.BatchHeader;
import io.logreel.storage.internal.changeset.Checksums;
import io.logreel.storage.model.ReadMode;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.EnumMap;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Makes the entries of the derived files from a log's changesets, for the writer and for whoever must do without them.
 *
 * <pre>
 * .csoff      each changeset:        u64 LE first ordinal in the segment, u64 LE record count
 * .index      each eighth changeset: u64 BE base offset, u64 BE position
 * .timeindex  each eighth changeset: i64 BE highest timestamp before it, u64 BE position
 * .off        "LROF", u32 BE version, u32 BE count, each changeset's u64 BE position, u32 BE CRC32C of all before
 * </pre>
 *
 * The sparse indexes go by count and not by bytes, so that an entry's place also tells its changeset's number.
 */
final class Indexer {
    static final int ENTRY_BYTES = 16;
    static final int STRIDE = 8;
    static final int DENSE_HEADER_BYTES = 12;

    private static final int DENSE_MAGIC = 0x4c524f46;
    private static final int DENSE_VERSION = 1;

    private final Map<SegmentFile, ByteArrayOutputStream> pending = new EnumMap<>(SegmentFile.class);
    private int changesets;
    private long records;
    private long maxTimestamp;

    /** Carries on after what the header covers. */
    Indexer(SegmentHeader header) {
        changesets = header.changesets();
        records = header.records().count();
        maxTimestamp = header.records().maxTimestamp();
    }

    /** Starts at the beginning, and keeps what {@link #files} needs. */
    static Indexer ofWholeLog(long baseOffset) {
        Indexer indexer = new Indexer(SegmentHeader.empty(baseOffset));
        Stream.of(SegmentFile.values()).forEach(kind -> indexer.pending.put(kind, new ByteArrayOutputStream()));
        return indexer;
    }

    /** All derived files, from the headers of the log's changesets. The log's checksum vouches for those. */
    static Map<SegmentFile, byte[]> rebuild(Segment segment) throws IOException {
        Indexer indexer = ofWholeLog(segment.header().baseOffset());
        try (LogReader log = new LogReader(segment, ReadMode.PREAD)) {
            while (log.nextHeader()) {
                indexer.add(log.changeset(), log.position());
            }
        }
        return indexer.files();
    }

    Map<SegmentFile, byte[]> files() {
        Map<SegmentFile, byte[]> files = new EnumMap<>(SegmentFile.class);
        SegmentFile.DERIVED.forEach(
                kind -> files.put(kind, requireNonNull(pending.get(kind)).toByteArray()));
        ByteBuffer dense = ByteBuffer.allocate(length(SegmentFile.DENSE_INDEX, changesets, SegmentState.SEALED));
        dense.putInt(DENSE_MAGIC)
                .putInt(DENSE_VERSION)
                .putInt(changesets)
                .put(requireNonNull(files.get(SegmentFile.DENSE_INDEX)));
        files.put(
                SegmentFile.DENSE_INDEX,
                dense.putInt(Checksums.of(dense.array(), 0, dense.position())).array());
        return files;
    }

    static int length(SegmentFile kind, int changesets, SegmentState state) {
        return switch (kind) {
            case SIDECAR -> changesets * ENTRY_BYTES;
            case OFFSET_INDEX, TIME_INDEX -> (changesets + STRIDE - 1) / STRIDE * ENTRY_BYTES;
            case DENSE_INDEX ->
                state != SegmentState.SEALED ? 0 : DENSE_HEADER_BYTES + changesets * Long.BYTES + Integer.BYTES;
            case LOG, HEADER -> throw new IllegalArgumentException(kind + " is not derived");
        };
    }

    int changesets() {
        return changesets;
    }

    void add(BatchHeader changeset, int position) {
        put(SegmentFile.SIDECAR, Long.reverseBytes(records), Long.reverseBytes(changeset.recordCount()));
        if (changesets % STRIDE == 0) {
            put(SegmentFile.OFFSET_INDEX, changeset.baseOffset(), position);
            put(SegmentFile.TIME_INDEX, maxTimestamp, position);
        }
        ByteArrayOutputStream positions = pending.get(SegmentFile.DENSE_INDEX);
        if (positions != null) {
            positions.writeBytes(
                    ByteBuffer.allocate(Long.BYTES).putLong(position).array());
        }
        changesets++;
        records += changeset.recordCount();
        maxTimestamp = Math.max(maxTimestamp, changeset.maxTimestamp());
    }

    /** The entries made since the last call. */
    byte[] take(SegmentFile kind) {
        ByteArrayOutputStream entries = pending.remove(kind);
        return entries == null ? new byte[0] : entries.toByteArray();
    }

    private void put(SegmentFile kind, long first, long second) {
        pending.computeIfAbsent(kind, any -> new ByteArrayOutputStream())
                .writeBytes(ByteBuffer.allocate(ENTRY_BYTES)
                        .putLong(first)
                        .putLong(second)
                        .array());
    }
}
