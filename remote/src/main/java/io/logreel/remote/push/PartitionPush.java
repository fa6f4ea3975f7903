package io.logreel.remote.push;

import io.logreel.remote.format.ErasedKeys;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.LastRecord;
import io.logreel.remote.format.PartitionNotes;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.write.Resending;
import io.logreel.remote.write.Upload;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.CommittedFiles.SegmentFiles;
import io.logreel.storage.PartitionFiles;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Puts one partition into the next version, with each stretch from the side that its {@link Continuation} gives. */
final class PartitionPush {

    private final Upload upload;
    private final Push.Terms terms;
    private final ArchivedPartition partition;
    private final Consumer<String> warnings;
    private final String id;
    private final Resending resending;
    private final PartitionFiles files;

    /** The remote's, unfolded as far back as the archive has segments. */
    private final Folder before;

    private final PartitionNotes notes;
    private final NavigableSet<Long> remote;

    /** The archive's segments that the version has. */
    private final List<SegmentFiles> taken = new ArrayList<>();

    /** Where it has the remote's. */
    private final List<OffsetRange> kept = new ArrayList<>();

    /** Where both have the same. */
    private final List<OffsetRange> same = new ArrayList<>();

    /** Where it has neither's, after a damaged manifest or a lost pack. */
    private final List<OffsetRange> lost = new ArrayList<>();

    PartitionPush(
            PartitionFiles files,
            Upload upload,
            Resending resending,
            Push.Terms terms,
            ArchivedPartition partition,
            Consumer<String> warnings)
            throws IOException {
        this.files = files;
        this.upload = upload;
        this.resending = resending;
        this.terms = terms;
        this.partition = partition;
        this.warnings = warnings;
        this.id = upload.idOf(FolderName.of(partition));
        this.before = new LostNodes(upload, id, files, terms.replace())
                .unfold(upload.next(id), terms.givesUpLostPacks() ? 0 : Continuation.startOf(files));
        this.notes = before.notes();
        this.remote = before.basesWithRuns();
    }

    /** Returns where the archive's sealed segments end. */
    long run() throws IOException {
        boolean upToDate = terms.lineage().hasHad(id, before.pushedState());
        Continuation continuation =
                new Continuation(partition, files, before, upload.base(), upload.history(), upload.digests());
        resending.offer(id, List.of(FolderName.of(partition)));
        continuation.stretches().forEach(stretch -> resending.offerSegments(id, stretch.own()));
        // Another folder's count of removals says nothing of this one's.
        boolean erasedSince = continuation.changes().removals() > 0
                || (!upToDate && files.mark().removals() > 0);
        choose(continuation);
        if (erasedSince && keepsOwnOffsets(continuation)) {
            warnings.accept(
                    partition
                            + " keeps the remote's own segments where records were lost or retention has been at work. If keys were erased in the archive, run 'logreel erase' on the remote too.");
        }
        Map<String, RemoteFile> sent = upload.sender().sendSegments(id, before, taken);
        kept.forEach(offsets -> sent.putAll(before.segmentFiles(offsets)));
        if (terms.givesUpLostPacks()) {
            giveUpLostSegments(sent);
        }
        long start = Stream.concat(
                        kept.stream().limit(1).map(offsets -> remote.ceiling(offsets.from())),
                        taken.stream().limit(1).map(segment -> segment.offsets().from()))
                .min(Comparator.naturalOrder())
                .orElse(0L);
        long keptBelow = kept.isEmpty() ? 0 : kept.get(kept.size() - 1).to();
        PartitionFiles.Missing missing = missing(files.missing(), continuation, start, keptBelow);
        CommittedFile state = files.stateOfCopy(start, keptBelow, missing);
        resending.offer(id, List.of(state));
        // With no more records, and no sign of being up to date, its partition.json may be the older one.
        if (!upToDate
                && !terms.replace()
                && !remote.isEmpty()
                && !before.has(id, state, upload.digests())
                && !hasGapAfterRemote(missing)
                && before.hasAll(sent)) {
            return sealedEnd();
        }
        sent.putAll(upload.sender().send(id, before, List.of(FolderName.of(partition), state)));
        Folder after = before.with(
                kept.stream().anyMatch(offsets -> offsets.contains(before.start())) ? before.runs() : List.of(), sent);
        after = noted(after, continuation, start, keptBelow, missing, erasedSince);
        upload.put(id, after);
        terms.lineage().note(id, before.pushedState(), after.pushedState());
        return sealedEnd();
    }

    /** Kafka has deleted what was to follow, which the remote must say even if no record comes after it. */
    private boolean hasGapAfterRemote(PartitionFiles.Missing missing) {
        return missing.gaps().stream()
                .anyMatch(gap -> gap.cause() == Gap.Cause.DELETED
                        && gap.offsets().to() > notes.end().offset()
                        && !notes.gaps().contains(gap));
    }

    private boolean keeps(Continuation continuation, Stretch stretch) throws IOException {
        return continuation.keeps(stretch) && !(terms.replace() && continuation.makesUpFor(stretch, terms.lostPacks()));
    }

    private void choose(Continuation continuation) throws IOException {
        for (Stretch stretch : continuation.stretches()) {
            if (!keeps(continuation, stretch)) {
                continuation.checkErased(stretch, terms.replace());
            }
        }
        boolean overruled = false;
        for (Stretch stretch : continuation.stretches()) {
            if (keeps(continuation, stretch)) {
                checkNoEraseIsUndone(continuation.changes(), stretch);
                kept.add(stretch.offsets());
                continue;
            }
            Refusal objection = continuation.objection(stretch, terms.lineage()).orElse(null);
            if (objection != null && !terms.replace()) {
                throw objection;
            }
            overruled |= objection != null && objection.isOfOlderCopy();
            if (stretch.same()) {
                same.add(new OffsetRange(
                        stretch.offsets().from(),
                        Math.min(
                                stretch.offsets().to(),
                                stretch.own().get(0).offsets().to())));
            } else if (terms.afterDamage() && !stretch.own().isEmpty()) {
                bridge(stretch);
            } else if (!stretch.remote().isEmpty() && continuation.isThinnerInRemote(stretch) && objection == null) {
                warnings.accept(
                        partition
                                + " has records again that were purged from the remote, since they now share a segment with later ones. Purge the remote again.");
            }
            taken.addAll(stretch.own());
        }
        warnOfRemovals(continuation, overruled);
    }

    /** Puts gaps in their place, since a header that is missing keeps the whole partition from being read. */
    private void giveUpLostSegments(Map<String, RemoteFile> sent) throws IOException {
        List<OffsetRange> givenUp = new ArrayList<>();
        for (OffsetRange range : kept) {
            for (long base : remote.subSet(range.from(), range.to())) {
                OffsetRange offsets = new OffsetRange(base, Objects.requireNonNull(remote.higher(base)));
                Map<String, RemoteFile> segment = before.segmentFiles(offsets);
                if (upload.history().anyIn(segment, terms.lostPacks())) {
                    segment.keySet().forEach(sent::remove);
                    sent.putAll(upload.sender().sendSegments(id, Folder.EMPTY, List.of(files.emptySegment(offsets))));
                    givenUp.add(offsets);
                }
            }
        }
        for (OffsetRange joined : OffsetRange.ALL.without(OffsetRange.ALL.without(givenUp))) {
            lost.add(joined);
            warnings.accept("The new version has a gap at %s of %s, since the remote has lost a pack."
                    .formatted(joined, partition));
        }
    }

    private void warnOfRemovals(Continuation continuation, boolean overruled) {
        if (overruled && notes.removals() > 0) {
            warnings.accept(
                    partition
                            + " now comes from an older copy, which may have keys that were erased since. Run those erases again.");
        }
        if (!remote.isEmpty() && continuation.end() < Math.max(notes.end().offset(), remote.last())) {
            warnings.accept(partition + " ends earlier than in the last version, which still has the rest.");
        }
    }

    /** The damaged version may have followed an erase in segments that the archive has purged since. */
    private void checkNoEraseIsUndone(PartitionFiles.Changes changes, Stretch stretch) throws Refusal {
        if (!terms.afterDamage()
                || changes.removals() <= 0
                || !(changes.rewritten().isEmpty()
                        || changes.rewritten().stream().anyMatch(stretch.offsets()::overlaps))) {
            return;
        }
        String reason = "keys that were erased in the archive may be back among %s of %s"
                .formatted(stretch.offsets(), partition);
        if (!terms.replace()) {
            throw Refusal.doesNotContinue("In the earlier version, " + reason);
        }
        warnings.accept("In the new version, " + reason + ". Run 'logreel erase' on the remote.");
    }

    /** The damaged version may have had what the archive has purged. The sealed segments before that stay. */
    private void bridge(Stretch stretch) throws Refusal {
        long own = stretch.own().get(0).offsets().from();
        Long base = stretch.remote().floor(own);
        long from = remote.isEmpty() ? files.missing().firstOffset() : Objects.requireNonNullElse(base, own);
        long to = Math.max(
                own, remote.isEmpty() ? files.missing().compacted().offsets().to() : 0);
        if (from >= to) {
            return;
        }
        OffsetRange offsets = new OffsetRange(from, to);
        if (!terms.replace()) {
            throw Refusal.doesNotContinue("The archive's retention has removed records among " + offsets);
        }
        warnings.accept("The new version lacks the records that retention has removed from the archive among %s of %s."
                .formatted(offsets, partition));
        if (base != null) {
            if (base > stretch.offsets().from()) {
                kept.add(new OffsetRange(stretch.offsets().from(), base));
            }
            lost.add(offsets);
            taken.add(files.emptySegment(offsets));
        }
    }

    /** Each stretch brings its own side's gaps and compacted history. */
    private PartitionFiles.Missing missing(
            PartitionFiles.Missing own, Continuation continuation, long start, long keptBelow) {
        long first = Math.min(Math.min(own.firstOffset(), notes.missing().firstOffset()), start);
        return new PartitionFiles.Missing(
                first,
                gaps(own.gaps(), continuation.changes(), start > first ? start : 0),
                compacted(own.compacted(), continuation.end()),
                Math.max(own.erasedBelow(), Math.min(notes.erasedBelow(), keptBelow)));
    }

    private List<Gap> gaps(List<Gap> own, PartitionFiles.Changes changes, long purgedBelow) {
        List<Gap> gaps = new ArrayList<>();
        lost.forEach(offsets -> gaps.add(new Gap(offsets, Gap.Cause.DAMAGED)));
        addWithout(gaps, own, joined(kept, List.of(new OffsetRange(0, purgedBelow))));
        // The archive may have forgotten gaps with its partition.json. One that it has filled or truncated is noted.
        List<OffsetRange> edited = joined(changes.rewritten(), changes.truncated());
        List<OffsetRange> unchanged = same.stream()
                .flatMap(offsets -> offsets.without(edited).stream())
                .toList();
        addWithout(
                gaps,
                notes.gaps().stream()
                        .filter(gap -> gap.offsets().to() != Long.MAX_VALUE)
                        .toList(),
                joined(
                        OffsetRange.ALL.without(joined(kept, unchanged)),
                        gaps.stream().map(Gap::offsets).toList()));
        gaps.sort(Comparator.comparingLong(gap -> gap.offsets().from()));
        return gaps;
    }

    private static void addWithout(List<Gap> gaps, List<Gap> more, List<OffsetRange> leftOut) {
        more.forEach(gap -> gap.offsets().without(leftOut).forEach(rest -> gaps.add(new Gap(rest, gap.cause()))));
    }

    private static List<OffsetRange> joined(List<OffsetRange> first, List<OffsetRange> second) {
        return Stream.concat(first.stream(), second.stream()).toList();
    }

    private CompactedHistory compacted(CompactedHistory own, long end) {
        List<OffsetRange> remotes = joined(kept, same);
        CompactedHistory theirs = notes.compacted();
        // What the remote's last segment has gained may have been compacted before it was sent.
        OffsetRange had = new OffsetRange(0, Math.max(notes.end().offset(), remote.isEmpty() ? 0 : remote.last()));
        List<OffsetRange> unchanged = remotes.stream().map(had::intersect).toList();
        boolean anyOwn = taken.stream()
                .map(SegmentFiles::offsets)
                .anyMatch(offsets -> offsets.from() < own.offsets().to()
                        && !offsets.without(unchanged).isEmpty());
        if (remotes.stream()
                .noneMatch(offsets -> offsets.from() < theirs.offsets().to())) {
            return anyOwn || remote.isEmpty() ? own : CompactedHistory.NONE;
        }
        CompactedHistory other = anyOwn ? own : CompactedHistory.NONE;
        long to = Math.min(end, Math.max(theirs.offsets().to(), other.offsets().to()));
        return new CompactedHistory(
                new OffsetRange(
                        Math.min(
                                to,
                                Math.max(
                                        theirs.offsets().from(), other.offsets().from())),
                        to),
                Math.max(theirs.newestTimestamp(), other.newestTimestamp()));
    }

    private Folder noted(
            Folder after,
            Continuation continuation,
            long start,
            long keptBelow,
            PartitionFiles.Missing missing,
            boolean erasedSince)
            throws IOException {
        if (after.runs().equals(before.runs())
                && after.files().size() == before.files().size()
                && before.hasAll(after.files())) {
            return notes.end().last().offset() >= 0
                    ? after
                    : after.with(notes.with(notes.end().with(lastRecord(continuation))));
        }
        ErasedKeys erased = notes.erased();
        return after.with(new PartitionNotes(
                start > missing.firstOffset() ? start : Math.min(notes.purgedBelow(), start),
                files.mark(),
                new PartitionFiles.Missing(
                        taken.isEmpty() ? Long.MAX_VALUE : missing.firstOffset(),
                        missing.gaps(),
                        missing.compacted(),
                        Math.min(notes.erasedBelow(), keptBelow)),
                erasedSince ? keptBelow : Math.min(notes.unerasedBelow(), keptBelow),
                new ErasedKeys(erased.keys(), erased.complete() || !keepsOwnOffsets(continuation)),
                new PartitionNotes.End(continuation.end(), files.recordsInLastSegment(), 0, lastRecord(continuation))));
    }

    private LastRecord lastRecord(Continuation continuation) throws IOException {
        LastRecord noted = notes.end().last();
        try {
            return LastRecord.in(files, upload.digests())
                    .orElse(noted.offset() < continuation.end() ? noted : LastRecord.UNKNOWN);
        } catch (DamageException pushedBeforeThat) {
            return LastRecord.UNKNOWN;
        }
    }

    /** Whether the version has the remote's segments at offsets that the archive has too. */
    private boolean keepsOwnOffsets(Continuation continuation) {
        return continuation.stretches().stream()
                .anyMatch(stretch -> !stretch.own().isEmpty() && kept.contains(stretch.offsets()));
    }

    private long sealedEnd() {
        return taken.isEmpty() ? 0 : taken.get(taken.size() - 1).offsets().from();
    }
}
