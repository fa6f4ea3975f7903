package io.logreel.remote.home;

import io.logreel.storage.TailArchive;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Keeps a writer's tails within their share of its disk. */
final class DiskBound {
    /** The small files of a tail that has no records. */
    private static final long BYTES_PER_TAIL = 2048;

    private final TailArchive disk;
    private final Tails tails;
    private final long maxBytes;
    private volatile long limit;
    private volatile long bytesAfterPush;

    DiskBound(TailArchive disk, Tails tails, long maxBytes) {
        this.disk = disk;
        this.tails = tails;
        this.maxBytes = maxBytes;
        measure();
    }

    boolean hasRoom() {
        return disk.bytes() < limit;
    }

    /** A push that waited for its time would hold the writer up. */
    boolean needsPush() {
        return disk.bytes() - bytesAfterPush > limit / 4 || !hasRoom();
    }

    /** Others may fill the same file system. */
    void measure() {
        limit = Math.max(
                BYTES_PER_TAIL * (tails.count() + 1), Math.min(maxBytes, (disk.bytes() + disk.usableBytes()) / 10 * 8));
    }

    /** Active segments stay on the disk though they are pushed, so the largest roll once they take half of it. */
    void afterPush() {
        measure();
        bytesAfterPush = disk.bytes();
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
