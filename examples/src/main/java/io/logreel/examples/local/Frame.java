package io.logreel.examples.local;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;

/** One request or response with its size in front, as it passes through a {@link KafkaProxy}. */
final class Frame {
    /** Stands in a queue for the end of the stream. */
    static final Frame END = new Frame(List.of());

    private static final int CHUNK_BYTES = 256 << 10;
    private static final int SMALL_BYTES = 4 << 10;
    private static final long MAX_PAUSE_NANOS = 50_000_000;

    /** Direct and reused, so that the only copies are the kernel's. */
    private static final Queue<ByteBuffer> SPARE = new ArrayBlockingQueue<>(512);

    /** Each has its own time, or the time to read a large frame would be added to the latency. */
    private record Chunk(ByteBuffer bytes, long arrivalNanos) {}

    private final List<Chunk> chunks;

    private Frame(List<Chunk> chunks) {
        this.chunks = chunks;
    }

    static Frame read(SocketChannel from) throws IOException {
        int size = fill(from, ByteBuffer.allocate(Integer.BYTES)).getInt();
        if (size < Integer.BYTES) {
            throw new IOException("Expected a frame of Kafka's protocol, and found a size of " + size);
        }
        List<Chunk> chunks = new ArrayList<>();
        for (long left = (long) Integer.BYTES + size; left > 0; left -= CHUNK_BYTES) {
            ByteBuffer bytes = allocate((int) Math.min(left, CHUNK_BYTES));
            fill(from, chunks.isEmpty() ? bytes.putInt(size) : bytes);
            chunks.add(new Chunk(bytes, System.nanoTime()));
        }
        return new Frame(chunks);
    }

    /** Of a request. */
    short apiKey() {
        return chunks.get(0).bytes().getShort(Integer.BYTES);
    }

    /** In a request, it follows the API's key and version. */
    int requestId() {
        return chunks.get(0).bytes().getInt(Integer.BYTES + 2 * Short.BYTES);
    }

    /** The correlation id of a response. */
    int responseId() {
        return chunks.get(0).bytes().getInt(Integer.BYTES);
    }

    /** A copy of what follows the size. */
    ByteBuffer content() {
        ByteBuffer all =
                ByteBuffer.allocate(Integer.BYTES + chunks.get(0).bytes().getInt(0));
        chunks.forEach(chunk -> all.put(chunk.bytes().duplicate()));
        return all.position(Integer.BYTES);
    }

    /** Waits until its first bytes are due. */
    void await(LongSupplier delayNanos) {
        await(chunks.get(0), delayNanos);
    }

    /** Writes each chunk when it is due. The frame cannot be used afterwards. */
    void write(SocketChannel to, LongSupplier delayNanos) throws IOException {
        for (Chunk chunk : chunks) {
            await(chunk, delayNanos);
            while (chunk.bytes().hasRemaining()) {
                to.write(chunk.bytes());
            }
            if (chunk.bytes().isDirect()) {
                SPARE.offer(chunk.bytes());
            }
        }
    }

    private static void await(Chunk chunk, LongSupplier delayNanos) {
        long left;
        while ((left = chunk.arrivalNanos() + delayNanos.getAsLong() - System.nanoTime()) > 0) {
            // In steps, since the delay may be shortened meanwhile.
            LockSupport.parkNanos(Math.min(left, MAX_PAUSE_NANOS));
        }
    }

    private static ByteBuffer allocate(int size) {
        if (size <= SMALL_BYTES) {
            return ByteBuffer.allocate(size);
        }
        ByteBuffer spare = SPARE.poll();
        return (spare == null ? ByteBuffer.allocateDirect(CHUNK_BYTES) : spare)
                .clear()
                .limit(size);
    }

    private static ByteBuffer fill(SocketChannel from, ByteBuffer bytes) throws IOException {
        while (bytes.hasRemaining()) {
            if (from.read(bytes) < 0) {
                throw new EOFException();
            }
        }
        return bytes.flip();
    }
}
