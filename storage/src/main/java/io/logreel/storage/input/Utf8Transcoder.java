package io.logreel.storage.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;

/** Text in another charset, as UTF-8. What cannot be decoded becomes a byte that no UTF-8 has, in its place. */
final class Utf8Transcoder extends InputStream {
    private static final int CHUNK = 8192;

    private final InputStream source;
    private final CharsetDecoder decoder;
    private final ByteBuffer raw = ByteBuffer.allocate(CHUNK).limit(0);
    private ByteBuffer ready = ByteBuffer.allocate(0);
    private boolean ended;

    Utf8Transcoder(InputStream source, Charset charset) {
        this.source = source;
        this.decoder = charset.newDecoder();
    }

    @Override
    public int read() throws IOException {
        return fill() ? Byte.toUnsignedInt(ready.get()) : -1;
    }

    @Override
    public int read(byte[] into, int start, int length) throws IOException {
        if (!fill()) {
            return -1;
        }
        int count = Math.min(length, ready.remaining());
        ready.get(into, start, count);
        return count;
    }

    @Override
    public void close() throws IOException {
        source.close();
    }

    private boolean fill() throws IOException {
        while (!ready.hasRemaining() && (!ended || raw.hasRemaining())) {
            raw.compact();
            int read = ended ? -1 : source.read(raw.array(), raw.position(), raw.remaining());
            ended = read < 0;
            raw.position(raw.position() + Math.max(read, 0)).flip();
            CharBuffer chars = CharBuffer.allocate(CHUNK);
            CoderResult result = decoder.decode(raw, chars, ended);
            ready = UTF_8.encode(chars.flip());
            if (result.isError() && !ready.hasRemaining()) {
                raw.position(raw.position() + result.length());
                ready = ByteBuffer.wrap(new byte[] {(byte) 0xff});
            }
        }
        return ready.hasRemaining();
    }
}
