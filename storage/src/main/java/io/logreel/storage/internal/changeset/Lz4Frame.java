package io.logreel.storage.internal.changeset;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import net.jpountz.lz4.LZ4Exception;
import net.jpountz.lz4.LZ4Factory;
import net.jpountz.xxhash.XXHashFactory;

/**
 * The one shape of LZ4 frame that changesets use. The library's frame streams allocate on every use, so this frames the
 * library's blocks itself. Little-endian.
 *
 * <pre>
 * u32 magic, flags (independent blocks, content size), block size (256 KiB), u64 content size, u8 header checksum,
 * blocks: u32 length (top bit: not compressed) and bytes; u32 0
 * </pre>
 */
final class Lz4Frame {
    private static final byte[] START = {0x04, 0x22, 0x4d, 0x18, 0x68, 0x50};
    private static final int HEADER_BYTES = START.length + Long.BYTES + 1;
    private static final int BLOCK_BYTES = 256 << 10;
    private static final int NOT_COMPRESSED = Integer.MIN_VALUE;
    private static final LZ4Factory LZ4 = LZ4Factory.fastestInstance();

    private Lz4Frame() {}

    static int maxSize(int length) {
        return HEADER_BYTES + length + length / 128 + 64;
    }

    /** Returns the frame's size. */
    static int compress(byte[] from, int start, int length, byte[] into, int intoStart) {
        ByteBuffer out = littleEndian(into, intoStart, into.length - intoStart)
                .put(START)
                .putLong(length);
        int descriptorHash = XXHashFactory.safeInstance().hash32().hash(into, intoStart + 4, HEADER_BYTES - 5, 0);
        out.put((byte) (descriptorHash >> 8));
        for (int done = 0; done < length; done += BLOCK_BYTES) {
            int block = Math.min(BLOCK_BYTES, length - done);
            int size = LZ4.fastCompressor().compress(from, start + done, block, into, out.position() + Integer.BYTES);
            if (size < block) {
                out.putInt(size).position(out.position() + size);
            } else {
                out.putInt(block | NOT_COMPRESSED).put(from, start + done, block);
            }
        }
        return out.putInt(0).position() - intoStart;
    }

    /** What the frame says that it inflates to, or -1 if it is not of this shape. */
    static long contentSize(byte[] frame, int start, int length) {
        if (length < HEADER_BYTES || !Arrays.equals(frame, start, start + START.length, START, 0, START.length)) {
            return -1;
        }
        return littleEndian(frame, start + START.length, Long.BYTES).getLong();
    }

    /** Returns how many bytes came out, {@code limit} at the most. */
    static int inflate(byte[] frame, int start, int length, byte[] into, int limit) throws MalformedException {
        ByteBuffer in = littleEndian(frame, start + HEADER_BYTES, length - HEADER_BYTES);
        int done = 0;
        try {
            for (int word = in.getInt(); word != 0; word = in.getInt()) {
                int size = word & ~NOT_COMPRESSED;
                if (size > in.remaining() || (word < 0 && size > limit - done)) {
                    throw new MalformedException("has an lz4 block that claims " + size + " bytes");
                }
                if (word < 0) {
                    in.get(into, done, size);
                    done += size;
                } else {
                    done += LZ4.safeDecompressor().decompress(frame, in.position(), size, into, done, limit - done);
                    in.position(in.position() + size);
                }
            }
        } catch (LZ4Exception | BufferUnderflowException e) {
            throw new MalformedException("cannot be inflated with lz4");
        }
        return done;
    }

    private static ByteBuffer littleEndian(byte[] bytes, int start, int length) {
        return ByteBuffer.wrap(bytes, start, length).order(ByteOrder.LITTLE_ENDIAN);
    }
}
