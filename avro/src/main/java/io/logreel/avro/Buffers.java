package io.logreel.avro;

import java.nio.ByteBuffer;

/** Reads a buffer that is someone else's, and leaves its position alone. */
public final class Buffers {
    private Buffers() {}

    /** A copy of what remains. */
    public static byte[] toArray(ByteBuffer buffer) {
        byte[] copy = new byte[buffer.remaining()];
        buffer.get(buffer.position(), copy);
        return copy;
    }
}
