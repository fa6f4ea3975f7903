package io.logreel.benchmarks.baseline;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import java.nio.ByteBuffer;

/** Compresses keys and values with the block size and the zstd settings of an archive, and drops the result. */
final class DroppingCompressor implements AutoCloseable {
    private final ByteBuffer block = ByteBuffer.allocate(256 << 10);
    private final byte[] compressed = new byte[(int) Zstd.compressBound(block.capacity())];
    private final ZstdCompressCtx zstd =
            new ZstdCompressCtx().setLevel(1).setMinMatch(7).setHashLog(13);

    void add(byte[] key, byte[] value) {
        if (block.remaining() < key.length + value.length) {
            zstd.compressByteArray(compressed, 0, compressed.length, block.array(), 0, block.position());
            block.clear();
        }
        block.put(key).put(value);
    }

    @Override
    public void close() {
        zstd.close();
    }
}
