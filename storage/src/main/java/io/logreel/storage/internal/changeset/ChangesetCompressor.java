package io.logreel.storage.internal.changeset;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.WriterOptions;
import org.jspecify.annotations.Nullable;

/** Turns changesets into Kafka batches. For one thread at a time; holds native memory until closed. */
public final class ChangesetCompressor implements AutoCloseable {

    /** A buffer grown for one huge record is not worth keeping. */
    private static final int MAX_KEPT_BYTES = 2 << 20;

    private final Compression compression;
    private final int level;
    private @Nullable ZstdCompressCtx zstd;
    private byte[] kept = {};

    public ChangesetCompressor(WriterOptions options) {
        this.compression = options.compression();
        this.level = options.compressionLevel();
    }

    /** The result is valid until the next call. */
    public StoredChangeset compress(Changeset changeset) {
        int start = BatchHeader.BYTES;
        int length = changeset.recordBytes();
        byte[] batch = switch (compression) {
            case NONE -> changeset.buffer();
            case LZ4 -> buffer(start + Lz4Frame.maxSize(length));
            case ZSTD -> buffer(start + (int) Zstd.compressBound(length));
        };
        int stored = switch (compression) {
            case NONE -> length;
            case LZ4 -> Lz4Frame.compress(changeset.buffer(), start, length, batch, start);
            case ZSTD ->
                zstd().compressByteArray(batch, start, batch.length - start, changeset.buffer(), start, length);
        };
        BatchHeader header = BatchHeader.write(batch, start + stored, changeset, compression);
        return new StoredChangeset(batch, header, changeset.records(), changeset.timestampType());
    }

    @Override
    public void close() {
        if (zstd != null) {
            zstd.close();
            zstd = null;
        }
    }

    private ZstdCompressCtx zstd() {
        if (zstd == null) {
            zstd = new ZstdCompressCtx().setLevel(level).setContentSize(true);
            if (level == 1) {
                // On the sample events, longer matches from a smaller table are a tenth faster and no larger.
                zstd.setMinMatch(7).setHashLog(13);
            }
        }
        return zstd;
    }

    private byte[] buffer(int size) {
        if (size > MAX_KEPT_BYTES) {
            return new byte[size];
        }
        if (size > kept.length) {
            kept = new byte[size + size / 8];
        }
        return kept;
    }
}
