package io.logreel.storage.internal.changeset;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.Limits;
import org.jspecify.annotations.Nullable;

/** Opens stored changesets for decoding. For one thread at a time; holds native memory until closed. */
public final class ChangesetInflater implements AutoCloseable {
    private @Nullable ZstdDecompressCtx zstd;
    private byte[] buffer = {};

    /** Points the decoder at the records of the batch that lies in {@code bytes} from {@code batchStart}. */
    public void inflate(BatchHeader header, byte[] bytes, int batchStart, RecordDecoder decoder)
            throws MalformedException {
        int start = batchStart + BatchHeader.BYTES;
        int length = header.size() - BatchHeader.BYTES;
        if (header.compression() == Compression.NONE) {
            decoder.reset(header, bytes, start, length);
            return;
        }
        boolean isZstd = header.compression() == Compression.ZSTD;
        int claimed = inflatedSize(header, bytes, batchStart);
        if (claimed > buffer.length) {
            buffer = new byte[Math.min(claimed + claimed / 8, Limits.MAX_CHANGESET_BYTES)];
        }
        int inflated = isZstd
                ? inflateZstd(bytes, start, length, claimed)
                : Lz4Frame.inflate(bytes, start, length, buffer, claimed);
        if (inflated != claimed) {
            throw new MalformedException("inflates to " + inflated + " bytes but claims " + claimed);
        }
        decoder.reset(header, buffer, 0, inflated);
    }

    @Override
    public void close() {
        if (zstd != null) {
            zstd.close();
            zstd = null;
        }
    }

    /** What the batch says that its records inflate to. */
    public static int inflatedSize(BatchHeader header, byte[] bytes, int batchStart) throws MalformedException {
        int start = batchStart + BatchHeader.BYTES;
        int length = header.size() - BatchHeader.BYTES;
        long claimed = length == 0
                ? -1
                : switch (header.compression()) {
                    case NONE -> length;
                    case LZ4 -> Lz4Frame.contentSize(bytes, start, length);
                    case ZSTD -> Zstd.getFrameContentSize(bytes, start, length);
                };
        if (claimed < 1) {
            throw new MalformedException("does not state its inflated size");
        }
        if (claimed > Limits.MAX_CHANGESET_BYTES) {
            throw new MalformedException(
                    "claims to inflate to " + claimed + " bytes, past the limit of " + Limits.MAX_CHANGESET_BYTES);
        }
        return (int) claimed;
    }

    private int inflateZstd(byte[] bytes, int start, int length, int limit) throws MalformedException {
        if (zstd == null) {
            zstd = new ZstdDecompressCtx();
        }
        try {
            return zstd.decompressByteArray(buffer, 0, limit, bytes, start, length);
        } catch (ZstdException e) {
            throw new MalformedException("cannot be inflated with zstd (" + e.getMessage() + ")");
        }
    }
}
