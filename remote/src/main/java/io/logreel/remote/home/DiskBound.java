package io.logreel.remote.home;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.LongSupplier;

/** Keeps a writer's tails within their share of its disk. */
final class DiskBound {
    /** The small files of a tail that has no records. */
    private static final long BYTES_PER_TAIL = 2048;

    /** The file system is asked again once this share of the limit has been written. */
    private static final int MEASURED_STEPS = 32;

    private final LongSupplier bytes;
    private final LongSupplier usableBytes;
    private final Tails tails;
    private final long maxBytes;
    private volatile long limit;
    private volatile long bytesMeasured;
    private volatile long bytesAfterPush;

    /** @param usableBytes what the file system has free */
    DiskBound(LongSupplier bytes, LongSupplier usableBytes, Tails tails, long maxBytes) {
        this.bytes = bytes;
        this.usableBytes = usableBytes;
        this.tails = tails;
        this.maxBytes = maxBytes;
        measure();
    }

    boolean hasRoom() {
        // A push can hang for minutes, in which the tasks on one disk would each fill what they had found free.
        if (bytes.getAsLong() - bytesMeasured > limit / MEASURED_STEPS) {
            measure();
        }
        return bytes.getAsLong() < limit;
    }

    /** A push that waited for its time would hold the writer up. */
    boolean needsPush() {
        return bytes.getAsLong() - bytesAfterPush > limit / 4 || !hasRoom();
    }

    /** Others may fill the same file system. */
    void measure() {
        bytesMeasured = bytes.getAsLong();
        limit = Math.max(
                BYTES_PER_TAIL * (tails.count() + 1),
                Math.min(maxBytes, (bytes.getAsLong() + usableBytes.getAsLong()) / 10 * 8));
    }

    /** Active segments stay on the disk though they are pushed, so the largest roll once they take half of it. */
    void afterPush() {
        measure();
        bytesAfterPush = bytes.getAsLong();
        List<Tail> largestFirst = new ArrayList<>(tails.list());
        largestFirst.sort(Comparator.comparingLong(Tail::activeBytes).reversed());
        long left = largestFirst.stream().mapToLong(Tail::activeBytes).sum();
        for (Tail tail : left > limit / 2 || !hasRoom() ? largestFirst : List.<Tail>of()) {
            if (left > limit / 4 || !hasRoom()) {
                tail.askToRoll();
                left -= tail.activeBytes();
            }
        }
    }
}
