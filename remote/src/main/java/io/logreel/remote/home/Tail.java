package io.logreel.remote.home;

import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.LastRecord;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionEnd;
import io.logreel.storage.TailArchive;
import io.logreel.storage.home.Claim;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.Gap;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;

/** One partition's end on a writer's own disk, and how far the remote has it. Only the pushing thread changes that. */
final class Tail implements Claim {
    /**
     * A state of the partition in the remote.
     *
     * @param header its {@link Folder#lastHeader}
     * @param own whether its last segment is one of this tail's
     * @param noted what this tail had noted besides records, as far as the remote has that
     */
    record Pushed(long header, long end, long lastOffset, LastRecord last, long activeBase, boolean own, Noted noted) {}

    record Noted(List<Gap> gaps, CompactionState compaction) {
        static Noted in(ArchivedPartition partition) throws IOException {
            return new Noted(partition.gaps(), partition.compaction());
        }
    }

    private final ArchivedPartition partition;
    private final OptionalLong begunAt;
    private final Digests digests;
    private final InstantSource clock;

    /** Each is the remote's state if the reply to its push was lost. */
    private final List<Pushed> attempts = new ArrayList<>();

    private volatile Pushed pushed;
    private volatile long purgedBefore;
    private volatile boolean fenced;
    private volatile long rollBelow;

    /** When its writer let it go; -1 while one has it. */
    private volatile long idleSince;

    /** Its {@link Folder#pushedState} while it has no segment, and so no header that would show a change. */
    private OptionalLong emptyState = OptionalLong.empty();

    private long deletedBelow;
    private long activeBytes;

    /** @param begunAt as in {@link PartitionEnd}, of the segment that it follows */
    Tail(ArchivedPartition partition, Pushed found, OptionalLong begunAt, Digests digests, InstantSource clock) {
        this.begunAt = begunAt;
        this.partition = partition;
        this.pushed = found;
        this.digests = digests;
        this.clock = clock;
        this.idleSince = clock.millis();
    }

    @Override
    public ArchivedPartition partition() {
        return partition;
    }

    @Override
    public boolean isFenced() {
        return fenced;
    }

    @Override
    public long durableEnd(long committedEnd) {
        return Math.min(committedEnd, pushed.end());
    }

    @Override
    public long lastOffset() {
        return pushed.lastOffset();
    }

    @Override
    public boolean agreesWith(ArchivedRecord record) {
        LastRecord last = pushed.last();
        return record.offset() != last.offset() || last.equals(LastRecord.of(record, digests));
    }

    @Override
    public long purgedBefore() {
        return purgedBefore;
    }

    @Override
    public void release() {
        idleSince = Math.max(0, clock.millis());
    }

    void hold() {
        idleSince = -1;
    }

    boolean isHeld() {
        return idleSince < 0;
    }

    boolean isIdleFor(Duration time) {
        long since = idleSince;
        return since >= 0 && clock.millis() - since >= time.toMillis();
    }

    /** Whether the segment that it follows is still active in the remote, and so old that its own writer would have rolled it. */
    boolean followsSegmentOlderThan(Duration age) {
        return !pushed.own() && begunAt.isPresent() && clock.millis() - begunAt.getAsLong() >= age.toMillis();
    }

    Pushed pushed() {
        return pushed;
    }

    /** Takes in what the remote has. If that is no state of this tail's, another writer has gone on, and this is fenced. */
    void follow(Folder remote) {
        long header = remote.lastHeader();
        attempts.stream()
                .filter(attempt -> attempt.header() == header && header != pushed.header())
                .findFirst()
                .ifPresent(this::confirm);
        fenced |= remote.isEmpty() || header != pushed.header();
        if (header == 0) {
            fenced |= emptyState.orElse(remote.pushedState()) != remote.pushedState();
            emptyState = OptionalLong.of(remote.pushedState());
        }
        purgedBefore = remote.start() > remote.notes().missing().firstOffset() ? remote.start() : 0;
    }

    void fence() {
        fenced = true;
    }

    void attempt(Pushed state) {
        attempts.removeIf(earlier -> earlier.header() == state.header());
        attempts.add(state);
    }

    void confirm(Pushed state) {
        pushed = state;
        attempts.subList(0, attempts.indexOf(state) + 1).clear();
    }

    /** Frees the disk of the sealed segments that the remote has. */
    void deletePushed(TailArchive disk) throws IOException {
        if (!fenced && pushed.own() && pushed.activeBase() > deletedBelow) {
            disk.deleteBelow(partition, pushed.activeBase());
            deletedBelow = pushed.activeBase();
        }
    }

    long activeBytes() {
        return activeBytes;
    }

    void noteActiveBytes(long bytes) {
        activeBytes = bytes;
    }

    /** Only a sealed segment can be deleted. */
    void askToRoll() {
        rollBelow = pushed.activeBase() + 1;
    }

    long rollBelow() {
        return rollBelow;
    }
}
