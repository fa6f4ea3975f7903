package io.logreel.remote.push;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.ErasedKeys;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.PartitionNotes;
import io.logreel.remote.read.History;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.CommittedFiles.SegmentFiles;
import io.logreel.storage.PartitionFiles;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * How one of an archive's partitions stands to the remote's. A push may always add to the remote. It may replace what the
 * remote has only if the archive has had that very state, and has noted that it changed those offsets on purpose.
 *
 * <pre>
 * A stretch in which                                           sealed in the remote    the remote's last
 * the archive has the same records, and maybe more             the archive's           the archive's
 * the archive lacks records: purged, compacted away, or lost   the remote's            refused
 * the remote was purged or compacted                           the remote's            as below
 * the archive was truncated, erased in, or compacted           the archive's           the archive's
 * anything else differs                                        refused                 refused
 * </pre>
 */
final class Continuation {
    private final ArchivedPartition partition;
    private final PartitionFiles files;
    private final Contents contents;
    private final History history;
    private final Folder remote;
    private final Digests digests;
    private final String id;
    private final PartitionNotes notes;
    private final PartitionFiles.Changes changes;
    private final List<SegmentFiles> segments;
    private final List<Stretch> stretches;

    /** @param remote the partition there, unfolded from {@link #startOf} on */
    Continuation(
            ArchivedPartition partition,
            PartitionFiles files,
            Folder remote,
            Contents contents,
            History history,
            Digests digests)
            throws IOException {
        this.remote = remote;
        this.history = history;
        this.partition = partition;
        this.files = files;
        this.contents = contents;
        this.digests = digests;
        this.id = digests.folder("topics/" + partition);
        this.notes = remote.notes();
        this.changes = files.since(notes.mark());
        this.segments = files.segments().stream()
                .filter(segment -> !segment.sealed() || segment.offsets().to() > notes.purgedBelow())
                .toList();
        this.stretches = Stretch.allOf(segments, remote, id, digests);
    }

    /** The remote's segments below this offset can only stay or go together, so they need not be read. */
    static long startOf(PartitionFiles files) throws IOException {
        return files.segments().stream()
                .mapToLong(segment -> segment.offsets().from())
                .findFirst()
                .orElse(Long.MAX_VALUE);
    }

    List<Stretch> stretches() {
        return stretches;
    }

    PartitionFiles.Changes changes() {
        return changes;
    }

    /** Where the archive's offsets end. */
    long end() {
        return segments.isEmpty()
                ? 0
                : segments.get(segments.size() - 1).offsets().to();
    }

    /** Whether the next version has the remote's segments there. */
    boolean keeps(Stretch stretch) throws IOException {
        return !stretch.same()
                && !stretch.remote().isEmpty()
                && stretch.offsets().to() <= truncatedTo()
                && !stretch.isLast()
                && (isThinnerInRemote(stretch) || lacking(stretch).isPresent());
    }

    /** Whether the remote has lost a pack there, and the archive's segments are better than a gap in its place. */
    boolean makesUpFor(Stretch stretch, Set<String> lostPacks) throws IOException {
        int lost = 0;
        for (long base : stretch.remote()) {
            lost += history.anyIn(remote.segmentFiles(new OffsetRange(base, base + 1)), lostPacks) ? 1 : 0;
        }
        return lost > 0
                && !beginsLater(stretch)
                && (lost == stretch.remote().size() || newGaps(stretch).isEmpty());
    }

    boolean isThinnerInRemote(Stretch stretch) {
        return stretch.offsets().from()
                < Math.max(notes.purgedBelow(), notes.compacted().offsets().to());
    }

    /** Why the next version cannot have the archive's segments there, unless it is told to. */
    Optional<Refusal> objection(Stretch stretch, Lineage lineage) throws IOException {
        boolean upToDate = lineage.hasHad(id, remote.pushedState());
        if (stretch.remote().isEmpty()) {
            return Optional.empty();
        }
        boolean shorter = stretch.isLast()
                && end() < Math.max(notes.end().offset(), stretch.remote().last());
        if (stretch.same() && !shorter) {
            // A repair that was interrupted has noted its gap, and has not replaced the segment yet.
            Optional<OffsetRange> lost = newGaps(stretch).stream()
                    .filter(gap -> gap.to() != Long.MAX_VALUE && notes.end().offset() >= 0)
                    .filter(gap -> files.missing().gaps().contains(new Gap(gap, Gap.Cause.DAMAGED)))
                    .findFirst();
            if (lost.isPresent()) {
                return Optional.of(Refusal.lostInArchive(lost.get().toString()));
            }
            return upToDate || changes.follows()
                    ? Optional.empty()
                    : Optional.of(Refusal.olderCopy("The remote's was truncated, and the archive's was not"));
        }
        Refusal differs = Refusal.olderCopy(
                shorter
                        ? "The archive ends at offset " + end() + ", and the remote has more"
                        : "The archive and the remote have different records from offset "
                                + stretch.offsets().from() + " on");
        Optional<Refusal> lacking = lacking(stretch);
        if (!upToDate) {
            return Optional.of(segments.isEmpty() || beginsLater(stretch) ? lacking.orElse(differs) : differs);
        }
        if (lacking.isPresent() || lineage.mayHaveUnnotedEdits() || isOnPurpose(stretch, shorter)) {
            return lacking;
        }
        // Only a part of the folder is older. Later maintenance must not make that look intended.
        lineage.forget(id);
        return Optional.of(differs);
    }

    /** Throws if the archive's segments there have records that were erased in the remote. */
    void checkErased(Stretch stretch, boolean replace) throws IOException {
        ErasedKeys erased = notes.erased();
        if (stretch.same() && !stretch.isLast()) {
            return;
        }
        long from =
                Math.max(stretch.offsets().from(), stretch.same() ? notes.end().offset() : 0);
        OffsetRange added = new OffsetRange(from, stretch.offsets().to());
        if (erased.anyIn(partition, added, digests) || isErasedInEarlierReading(added)) {
            throw Refusal.erasedInRemote(true);
        }
        if (!erased.complete()
                && !stretch.same()
                && from < notes.erasedBelow()
                && !(replace && changes.removals() > 0)) {
            throw Refusal.erasedInRemote(false);
        }
    }

    /** Segments that end at or below this can be purged from the archive, since the remote has them in packs that are there. */
    long sealedEnd(Set<String> lostPacks) throws IOException {
        if (history.anyIn(remote.files().tailMap("a"), lostPacks)) {
            return 0;
        }
        for (Stretch stretch : stretches) {
            if (!stretch.own().isEmpty()
                    && (stretch.isLast()
                            || !(stretch.same() || keeps(stretch))
                            || history.anyIn(stretch.in(remote), lostPacks))) {
                return stretch.own().get(0).offsets().from();
            }
        }
        return 0;
    }

    /** A topic that is read again has the same records at the same offsets, in another generation. */
    private boolean isErasedInEarlierReading(OffsetRange offsets) throws IOException {
        ArchivedTopic topic = partition.topic();
        for (int generation = 1; generation < topic.generation(); generation++) {
            FolderName earlier = new FolderName(
                    "topics/" + topic.name() + (generation == 1 ? "" : "~" + generation),
                    FolderName.of(topic).owner());
            String earlierId = digests.folder(earlier.path());
            if (contents.folder(earlierId).has(earlierId, earlier, digests)
                    && contents.folder(digests.folder(earlier.path() + "/partition-" + partition.number()))
                            .notes()
                            .erased()
                            .anyIn(partition, offsets, digests)) {
                return true;
            }
        }
        return false;
    }

    private boolean isOnPurpose(Stretch stretch, boolean shorter) throws IOException {
        if (shorter) {
            long end = Math.max(notes.end().offset(), stretch.remote().last());
            return changes.truncated().stream().anyMatch(dropped -> dropped.to() >= end);
        }
        return stretch.offsets().to() > truncatedTo()
                || changes.rewritten().stream().anyMatch(stretch.offsets()::overlaps)
                // The first release notes only that much of an erase.
                || (changes.rewritten().isEmpty() && changes.removals() > 0)
                || newGaps(stretch).stream().anyMatch(gap -> gap.to() == Long.MAX_VALUE);
    }

    /** Says what the remote has there, and the archive has not. */
    private Optional<Refusal> lacking(Stretch stretch) throws IOException {
        if (beginsLater(stretch)) {
            return Optional.of(
                    Refusal.doesNotContinue(
                            segments.isEmpty()
                                    ? "The remote has segments of it, and the archive has none"
                                    : "The archive begins at offset "
                                            + segments.get(0).offsets().from()
                                            + ", where none of the remote's segments does, as when records were purged before they were pushed"));
        }
        long compacted = files.missing().compacted().offsets().to();
        if (stretch.offsets().from() < compacted && remote.hasRecords()) {
            return Optional.of(Refusal.doesNotContinue("Retention has compacted the archive up to offset " + compacted
                    + ", and the remote has history there that it cannot be joined to"));
        }
        for (OffsetRange gap : newGaps(stretch)) {
            if (gap.to() != Long.MAX_VALUE || !isArchivedAgain(stretch)) {
                return Optional.of(Refusal.lostInArchive(gap.toString()));
            }
        }
        return Optional.empty();
    }

    private boolean beginsLater(Stretch stretch) {
        return stretch.own().isEmpty()
                || stretch.own().get(0).offsets().from() > stretch.offsets().from();
    }

    /** The archive's gaps at offsets that the remote has, and that no truncation has dropped. */
    private List<OffsetRange> newGaps(Stretch stretch) {
        List<OffsetRange> known = notes.gaps().stream().map(Gap::offsets).toList();
        List<OffsetRange> closed =
                known.stream().filter(gap -> gap.to() != Long.MAX_VALUE).toList();
        return files.missing().gaps().stream()
                .map(Gap::offsets)
                .filter(gap -> !known.contains(gap))
                .filter(gap -> !gap.intersect(stretch.offsets())
                        .intersect(new OffsetRange(0, Math.min(truncatedTo(), remoteEndFor(gap))))
                        .without(closed)
                        .isEmpty())
                .toList();
    }

    /** Where the end is not noted, the remote may have any offset, but for a lost tail that follows what was fetched. */
    private long remoteEndFor(OffsetRange gap) {
        if (notes.end().offset() >= 0) {
            return notes.end().offset();
        }
        return gap.to() == Long.MAX_VALUE && changes.rewritten().stream().anyMatch(filled -> filled.to() == gap.from())
                ? stretches.get(stretches.size() - 1).remote().last() + 1
                : Long.MAX_VALUE;
    }

    /** Whether a lost tail has come back from Kafka with no fewer records than the remote has. */
    private boolean isArchivedAgain(Stretch stretch) throws IOException {
        long from = stretch.offsets().from();
        long to = stretch.isLast() ? notes.end().offset() : stretch.offsets().to();
        if (to < 0 || end() < to) {
            return false;
        }
        PartitionSnapshot snapshot = partition.snapshot();
        return snapshot.countBefore(to) - snapshot.countBefore(from)
                >= (stretch.isLast() && stretch.remote().size() == 1
                        ? notes.end().lastRecords()
                        : to - from);
    }

    private long truncatedTo() {
        return changes.truncated().stream().mapToLong(OffsetRange::from).min().orElse(Long.MAX_VALUE);
    }
}
