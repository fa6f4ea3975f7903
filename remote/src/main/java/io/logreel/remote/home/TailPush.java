package io.logreel.remote.home;

import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.LastRecord;
import io.logreel.remote.format.PartitionNotes;
import io.logreel.remote.read.Expiry;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.write.Resending;
import io.logreel.remote.write.Upload;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.CommittedFiles;
import io.logreel.storage.Maintenance;
import io.logreel.storage.PartitionEnd;
import io.logreel.storage.PartitionFiles;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.SegmentSummary;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Puts into one upload what some tails have gained, and applies the retention to their partitions. For one thread. */
final class TailPush {
    private static final int MAX_PACKS = 64;

    private final Upload upload;
    private final Archive remote;
    private final CommittedFiles own;
    private final Resending resending;
    private final Map<Tail, Tail.Pushed> reached = new HashMap<>();
    private final Map<String, ArchivedTopic> topics = new HashMap<>();
    private final List<String> leftOut = new ArrayList<>();
    private int passed;

    /** @param remote the upload's base */
    TailPush(Upload upload, Archive remote, Archive own, Resending resending) {
        this.upload = upload;
        this.remote = remote;
        this.own = own.committedFiles();
        this.resending = resending;
    }

    /** What each will have in the remote once the upload is a version. */
    Map<Tail, Tail.Pushed> reached() {
        return reached;
    }

    /** A sentence for each partition that stays as it is, since the remote has lost its state. */
    List<String> leftOut() {
        return leftOut;
    }

    /** How many tails {@link #addSome} has gone through. */
    int passed() {
        return passed;
    }

    /** From the first, until the upload is large. So a backlog becomes several versions, and a failure costs only one. */
    void addSome(List<Tail> tails, Duration segmentAge) throws IOException {
        for (; passed < tails.size() && upload.sentPacks() < MAX_PACKS; passed++) {
            Tail tail = tails.get(passed);
            try {
                if (!tail.isFenced()) {
                    add(tail, segmentAge);
                }
            } catch (DamagedObjectException e) {
                leftOut.add(tail.partition() + " is NOT pushed. " + e.problem() + " Put back a good copy.");
            }
        }
        addSchemas();
    }

    private void add(Tail tail, Duration segmentAge) throws IOException {
        Tail.Pushed before = tail.pushed();
        // Read first, so that what is noted meanwhile is pushed again.
        Tail.Noted noted = Tail.Noted.in(tail.partition());
        PartitionFiles files = own.partition(tail.partition());
        List<CommittedFiles.SegmentFiles> segments = files.segments().stream()
                .filter(segment -> !before.own() || segment.offsets().from() >= before.activeBase())
                .toList();
        String id = upload.idOf(FolderName.of(tail.partition()));
        resending.offerSegments(id, segments);
        if (segments.isEmpty()) {
            return;
        }
        CommittedFiles.SegmentFiles active = segments.get(segments.size() - 1);
        tail.noteActiveBytes(
                active.body().stream().mapToLong(CommittedFile::length).sum());
        long end = active.offsets().to();
        boolean grown = hasGrown(tail, active.offsets(), segmentAge);
        // Read again, so that no record goes without a gap that was noted just before it was committed.
        boolean anyNoted = !noted.equals(before.noted())
                || (grown && !Tail.Noted.in(tail.partition()).equals(noted));
        if (!grown && !anyNoted) {
            return;
        }
        Folder old = upload.next(id);
        // Before anything is sent, as the remote may have lost it.
        PartitionEnd state = before.header() == 0 || anyNoted ? endOf(tail).followedBy(files) : null;
        Folder folder = grown ? withSegments(tail, id, old, files, segments) : old;
        if (state != null) {
            folder = withState(id, folder, state);
        }
        upload.put(id, grown ? folder : folder.madeFrom(old));
        Tail.Noted sure =
                noted.gaps().stream().allMatch(gap -> gap.offsets().to() <= end || gap.cause() != Gap.Cause.DELETED)
                        ? noted
                        : before.noted();
        LastRecord last = folder.notes().end().last();
        reached.put(
                tail,
                grown
                        ? new Tail.Pushed(
                                folder.lastHeader(),
                                end,
                                Math.max(before.lastOffset(), last.offset()),
                                last,
                                active.offsets().from(),
                                true,
                                sure)
                        : new Tail.Pushed(
                                before.header(),
                                before.end(),
                                before.lastOffset(),
                                before.last(),
                                before.activeBase(),
                                before.own(),
                                sure));
    }

    /**
     * Drops whole segments, which takes no key to records. Of a compacted topic that is only those that Kafka had deleted too.
     * In place of {@link #add}.
     */
    void expire(Tail tail, Retention retention, Maintenance.DropLimits limits) throws IOException {
        String id = upload.idOf(FolderName.of(tail.partition()));
        Folder old = upload.next(id);
        long start = dueBelow(old, retention, Long.MAX_VALUE);
        start = start == 0 ? 0 : dueBelow(old, retention, Math.min(start, limits.of(inRemote(tail))));
        if (start > 0) {
            upload.put(
                    id,
                    withState(id, upload.purged(old, start), endOf(tail).purgedBelow(start))
                            .madeFrom(old));
        }
    }

    /** After all tails, so that it has each schema that their records need. */
    private void addSchemas() throws IOException {
        List<CommittedFile> files = own.schemas();
        if (files.size() > 1) {
            upload.add(FolderName.SCHEMAS, files.subList(1, files.size()));
            upload.add(FolderName.ROOT, files.subList(0, 1));
            resending.offer(upload.idOf(FolderName.SCHEMAS), files);
        }
    }

    /** Whether the remote is to get a new last header. */
    private static boolean hasGrown(Tail tail, OffsetRange active, Duration segmentAge) {
        Tail.Pushed before = tail.pushed();
        return active.to() > before.end()
                || before.header() == 0
                || (tail.isHeld() && tail.followsSegmentOlderThan(segmentAge))
                || (before.own() && active.from() > before.activeBase());
    }

    private long dueBelow(Folder folder, Retention retention, long limit) throws IOException {
        return Expiry.of(upload.history(), folder, retention, limit)
                .orElse(SegmentSummary.NONE)
                .offsets()
                .to();
    }

    private Folder withSegments(
            Tail tail, String id, Folder old, PartitionFiles files, List<CommittedFiles.SegmentFiles> segments)
            throws IOException {
        Folder folder = old;
        if (!tail.pushed().own()) {
            folder = folder.plus(upload.sender()
                    .send(id, old, endOf(tail).closingHeader().stream().toList()));
        }
        return folder.plus(upload.sender().sendSegments(id, old, segments))
                .with(old.notes()
                        .with(new PartitionNotes.End(
                                segments.get(segments.size() - 1).offsets().to(),
                                files.recordsInLastSegment(),
                                0,
                                LastRecord.in(files, upload.digests())
                                        .orElse(tail.pushed().last()))));
    }

    private Folder withState(String id, Folder folder, PartitionEnd end) throws IOException {
        PartitionEnd.State state = end.state();
        return folder.plus(upload.sender().send(id, folder, List.of(state.file())))
                .with(folder.notes().with(state.missing(), folder.start()));
    }

    private PartitionEnd endOf(Tail tail) throws IOException {
        return new PartitionEnd(inRemote(tail));
    }

    private ArchivedPartition inRemote(Tail tail) throws IOException {
        String name = tail.partition().topic().toString();
        ArchivedTopic topic = topics.get(name);
        if (topic == null) {
            topic = remote.committedFiles().generation(name).orElseThrow();
            topics.put(name, topic);
        }
        return topic.partition(tail.partition().number());
    }
}
