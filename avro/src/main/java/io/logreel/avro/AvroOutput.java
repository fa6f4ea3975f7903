package io.logreel.avro;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.text.Printable;
import java.util.Arrays;
import java.util.Collection;
import java.util.function.BiConsumer;
import org.apache.avro.io.BinaryData;
import org.jspecify.annotations.Nullable;

/** Avro's binary encoding into a buffer that is used again and again. It refuses what it would have to alter. */
public final class AvroOutput {
    private static final int MAX_VARINT_BYTES = 10;
    private static final int KEPT_BYTES = 1 << 20;

    private byte[] bytes = new byte[256];
    private int end;
    private int depth;

    public void writeLong(long number) {
        reserve(MAX_VARINT_BYTES);
        end += BinaryData.encodeLong(number, bytes, end);
    }

    public void writeBoolean(boolean value) {
        reserve(1);
        end += BinaryData.encodeBoolean(value, bytes, end);
    }

    public void writeFloat(float number) {
        reserve(Float.BYTES);
        end += BinaryData.encodeFloat(number, bytes, end);
    }

    public void writeDouble(double number) {
        reserve(Double.BYTES);
        end += BinaryData.encodeDouble(number, bytes, end);
    }

    public void writeBytes(byte[] contents) {
        writeLong(contents.length);
        writeFixed(contents, 0);
    }

    /** Those from {@code start} on, as they are. */
    public void writeFixed(byte[] contents, int start) {
        reserve(contents.length - start);
        System.arraycopy(contents, start, bytes, end, contents.length - start);
        end += contents.length - start;
    }

    public void writeString(String text) {
        if (!Printable.isUnicode(text)) {
            throw new BadAvroException("it has a string with half of a surrogate pair, which UTF-8 cannot hold");
        }
        writeBytes(text.getBytes(UTF_8));
    }

    /** An array, or a map's entries. */
    public <T extends @Nullable Object> void writeItems(Collection<T> items, BiConsumer<T, AvroOutput> writer) {
        enter();
        if (!items.isEmpty()) {
            writeLong(items.size());
        }
        for (T item : items) {
            writer.accept(item, this);
        }
        writeLong(0);
        leave();
    }

    /** Starts again, whatever became of the last value. */
    public void reset() {
        end = 0;
        depth = 0;
        bytes = bytes.length > KEPT_BYTES ? new byte[KEPT_BYTES] : bytes;
    }

    public byte[] toByteArray() {
        return Arrays.copyOf(bytes, end);
    }

    public void enter() {
        if (++depth > AvroInput.MAX_DEPTH) {
            throw AvroInput.tooDeep();
        }
    }

    public void leave() {
        depth--;
    }

    /** Takes back all that the writing wrote if it fails. */
    public boolean attempt(Runnable writing) {
        int endBefore = end;
        int depthBefore = depth;
        try {
            writing.run();
            return true;
        } catch (BadAvroException e) {
            if (depth > AvroInput.MAX_DEPTH) {
                throw e;
            }
            end = endBefore;
            depth = depthBefore;
            return false;
        }
    }

    private void reserve(int more) {
        if (more > bytes.length - end) {
            bytes = Arrays.copyOf(bytes, Math.max(Math.addExact(end, more), end + end / 2));
        }
    }
}
