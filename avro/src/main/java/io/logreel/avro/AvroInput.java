package io.logreel.avro;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.input.TextLines;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Avro's binary encoding in an array. Avro's own decoder believes the lengths that it reads; this one checks each against
 * the bytes that are left, and bounds nesting and the number of values that take no bytes.
 */
public final class AvroInput {
    public static final int MAX_DEPTH = 100;

    private static final int VALUES_PER_BYTE = 16;
    private static final int SPARE_VALUES = 100_000;

    private static final VarHandle FLOATS =
            MethodHandles.byteArrayViewVarHandle(float[].class, ByteOrder.LITTLE_ENDIAN);
    private static final VarHandle DOUBLES =
            MethodHandles.byteArrayViewVarHandle(double[].class, ByteOrder.LITTLE_ENDIAN);

    private final byte[] bytes;
    private int position;
    private int depth;
    private long allowance;

    public AvroInput(byte[] bytes, int position) {
        this.bytes = bytes;
        this.position = position;
        this.allowance = (long) bytes.length * VALUES_PER_BYTE + SPARE_VALUES;
    }

    public int position() {
        return position;
    }

    public long readLong() {
        if (position < bytes.length && bytes[position] >= 0) {
            long small = bytes[position++];
            return (small >>> 1) ^ -(small & 1);
        }
        return readLongNumber();
    }

    private long readLongNumber() {
        long zigzag = 0;
        for (int shift = 0; shift < Long.SIZE; shift += 7) {
            byte next = bytes[take(1)];
            zigzag |= (next & 0x7fL) << shift;
            if (next >= 0) {
                return (zigzag >>> 1) ^ -(zigzag & 1);
            }
        }
        throw new BadAvroException("it has a number that never ends");
    }

    public int readInt() {
        long number = readLong();
        if (number != (int) number) {
            throw new BadAvroException("it has " + number + " where an int belongs");
        }
        return (int) number;
    }

    /** Of a union's branch or an enum's symbol. */
    public int readIndex(int count) {
        long index = readLong();
        if (index < 0 || index >= count) {
            throw new BadAvroException("it has the index " + index + " of " + count + " alternatives");
        }
        return (int) index;
    }

    public boolean readBoolean() {
        byte value = bytes[take(1)];
        if (value != 0 && value != 1) {
            throw new BadAvroException("it has " + value + " where a boolean belongs");
        }
        return value == 1;
    }

    public float readFloat() {
        return (float) FLOATS.get(bytes, take(Float.BYTES));
    }

    public double readDouble() {
        return (double) DOUBLES.get(bytes, take(Double.BYTES));
    }

    public byte[] readBytes() {
        return readFixed(readLong());
    }

    public byte[] readFixed(long length) {
        int start = take(length);
        return Arrays.copyOfRange(bytes, start, position);
    }

    public String readString() {
        int start = take(readLong());
        String text = new String(bytes, start, position - start, UTF_8);
        if (text.indexOf(0xfffd) >= 0 && !TextLines.isUtf8(Arrays.copyOfRange(bytes, start, position))) {
            throw new BadAvroException("it has a string that is not UTF-8");
        }
        return text;
    }

    /** Runs the reading once for each item of an array, or each entry of a map. */
    public void readItems(Runnable item) {
        enter(0);
        for (long count = readBlockCount(); count > 0; count = readBlockCount()) {
            for (long i = 0; i < count; i++) {
                item.run();
            }
        }
        leave();
    }

    /** The number of items in the next block; 0 at the end. */
    private long readBlockCount() {
        long count = readLong();
        if (count < 0) {
            // The block's size in bytes, for those who skip it.
            readLong();
        }
        spend(count == Long.MIN_VALUE ? Long.MAX_VALUE : Math.abs(count));
        return Math.abs(count);
    }

    /** Goes into an array, a map, or a record with so many fields. */
    public void enter(int fields) {
        spend(fields);
        if (++depth > MAX_DEPTH) {
            throw tooDeep();
        }
    }

    public void leave() {
        depth--;
    }

    public void checkAtEnd() {
        if (position < bytes.length) {
            throw new BadAvroException(
                    "it has " + (bytes.length - position) + " bytes more than its schema accounts for");
        }
    }

    public static BadAvroException tooDeep() {
        return new BadAvroException("it is nested deeper than the limit of " + MAX_DEPTH + " levels");
    }

    private void spend(long values) {
        if (values > allowance) {
            throw new BadAvroException("it claims more values than " + bytes.length + " bytes can hold");
        }
        allowance -= values;
    }

    private int take(long length) {
        if (length < 0 || length > bytes.length - position) {
            throw new BadAvroException(
                    length == 1 ? "it is cut off" : "it is cut off, or claims a wrong length of " + length + " bytes");
        }
        position += (int) length;
        return position - (int) length;
    }
}
