package io.logreel.storage.internal.broker;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import io.logreel.storage.internal.changeset.MalformedException;
import io.logreel.storage.model.Limits;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.zip.GZIPInputStream;
import net.jpountz.lz4.LZ4Factory;
import net.jpountz.lz4.LZ4FrameInputStream;
import org.xerial.snappy.Snappy;

/** Inflates a producer's batches. Unlike changesets they are streams, which do not say beforehand how large they get. */
final class BrokerCodecs {
    private static final int SNAPPY_HEADER_BYTES = 16;
    private static final byte SNAPPY_MAGIC = (byte) 0x82;

    private BrokerCodecs() {}

    static byte[] inflate(int codec, byte[] bytes, int start, int length) throws MalformedException {
        InputStream stored = new ByteArrayInputStream(bytes, start, length);
        try (InputStream in = switch (codec) {
            case 0 -> stored;
            case 1 -> new GZIPInputStream(stored);
            case 2 -> new ByteArrayInputStream(unsnap(bytes, start, length));
            case 3 ->
                new LZ4FrameInputStream(
                        stored,
                        LZ4Factory.safeInstance().safeDecompressor(),
                        net.jpountz.xxhash.XXHashFactory.safeInstance().hash32());
            case 4 -> new ZstdInputStreamNoFinalizer(stored);
            default -> throw new MalformedException("has the unknown codec " + codec);
        }) {
            byte[] inflated = in.readNBytes(Limits.MAX_CHANGESET_BYTES);
            if (in.read() >= 0) {
                throw tooLarge();
            }
            return inflated;
        } catch (IOException | RuntimeException e) {
            throw new MalformedException("cannot be inflated (" + e.getMessage() + ")");
        }
    }

    /** Java's clients write blocks with lengths after a header, and others one bare block. Sizes are checked first. */
    private static byte[] unsnap(byte[] bytes, int from, int stored) throws IOException, MalformedException {
        ByteBuffer in = ByteBuffer.wrap(bytes, from, stored);
        boolean framed = in.remaining() >= SNAPPY_HEADER_BYTES
                && in.get(in.position()) == SNAPPY_MAGIC
                && in.get(in.position() + 1) == 'S';
        in.position(in.position() + (framed ? SNAPPY_HEADER_BYTES : 0));
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        while (in.hasRemaining()) {
            int length = framed ? in.getInt() : in.remaining();
            int start = Objects.checkFromIndexSize(in.position(), length, in.limit());
            int size = Snappy.uncompressedLength(bytes, start, length);
            if (size < 0 || size > Limits.MAX_CHANGESET_BYTES - out.size()) {
                throw tooLarge();
            }
            byte[] block = new byte[size];
            out.write(block, 0, Snappy.uncompress(bytes, start, length, block, 0));
            in.position(start + length);
        }
        return out.toByteArray();
    }

    private static MalformedException tooLarge() {
        return new MalformedException("inflates to more than the limit of " + Limits.MAX_CHANGESET_BYTES + " bytes");
    }
}
