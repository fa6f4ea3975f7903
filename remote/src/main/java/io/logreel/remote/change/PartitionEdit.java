package io.logreel.remote.change;

import static java.util.Objects.requireNonNull;

import io.logreel.remote.format.ErasedKeys;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.PartitionNotes;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.write.Upload;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.CommittedFiles;
import io.logreel.storage.PartitionEnd;
import io.logreel.storage.PartitionFiles;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a purge or an erase has done to one partition. It holds for any later version in which writers have only added to the
 * partition, or dropped its first segments. It notes what later pushes must not undo.
 */
final class PartitionEdit {
    private final RemoteArchive edited;
    private final ArchivedPartition partition;
    private final RemoteChange change;
    private final String id;

    /** By name, once they are sent. */
    private @Nullable Map<String, RemoteFile> added;

    /** The offsets of each new segment, and of each that is gone or replaced. */
    private final List<OffsetRange> rewritten = new ArrayList<>();

    private final List<OffsetRange> erased = new ArrayList<>();
    private ErasedKeys keys = PartitionNotes.NONE.erased();
    private long start;
    private long lastRecords;

    PartitionEdit(RemoteArchive edited, ArchivedPartition partition, RemoteChange change) {
        this.edited = edited;
        this.partition = partition;
        this.change = change;
        this.id = edited.digests().folder(FolderName.of(partition).path());
    }

    String id() {
        return id;
    }

    /** @param latest the upload's base, as an archive */
    void applyTo(Upload upload, Archive latest) throws IOException {
        Folder read = edited.contents().folder(id);
        Map<String, RemoteFile> files = added != null ? added : send(upload, read);
        added = files;
        PartitionEnd own = new PartitionEnd(partition).purgedBelow(start);
        if (rewritten.isEmpty()
                && start <= read.start()
                && (change == RemoteChange.ERASE || read.has(id, own.state().file(), upload.digests()))) {
            return;
        }
        Folder now = upload.next(id);
        if (!now.equals(read)) {
            checkOnlyAddedTo(upload, read, now);
        }
        if (!requireNonNull(read.files().get(Folder.STATE)).isSameAs(now.files().get(Folder.STATE))) {
            own = own.followedBy(new PartitionEnd(Partitions.in(latest, partition)));
        }
        long first = Math.max(start, now.start());
        Folder after = upload.history()
                .unfold(
                        now,
                        rewritten.isEmpty() ? Long.MAX_VALUE : rewritten.get(0).from())
                .without(name -> rewritten.stream().anyMatch(offsets -> offsets.contains(Folder.baseOf(name))))
                .plus(files);
        PartitionEnd.State state = own.state();
        after = upload.purged(after, first).plus(upload.sender().send(id, now, List.of(state.file())));
        after = after.with(notes(now.notes(), state.missing(), first));
        // Only a folder needs the state of its last push, and noting that would conflict with each push of a task.
        upload.put(id, upload.base().manifest().isHome() ? after : after.madeFrom(now));
    }

    private PartitionNotes notes(PartitionNotes before, PartitionFiles.Missing missing, long first) throws IOException {
        PartitionNotes notes = before.with(missing, first);
        if (rewritten.stream().anyMatch(offsets -> offsets.to() == Long.MAX_VALUE)) {
            notes = notes.with(new PartitionNotes.End(
                    partition.endOffset(), lastRecords, 0, before.end().last()));
        }
        return erased.isEmpty()
                ? notes
                : notes.with(keys)
                        .withErasedBelow(
                                erased.stream().mapToLong(OffsetRange::to).reduce(before.erasedBelow(), Math::max));
    }

    private Map<String, RemoteFile> send(Upload upload, Folder read) throws IOException {
        start = edited.droppedBelow(FolderName.of(partition).path());
        if (start > 0) {
            return Map.of();
        }
        Folder before = upload.history().unfold(read, 0);
        PartitionFiles files = edited.archive().committedFiles().partition(partition);
        List<CommittedFiles.SegmentFiles> segments = files.segments();
        start = segments.isEmpty() ? 0 : segments.get(0).offsets().from();
        lastRecords = files.recordsInLastSegment();
        List<CommittedFiles.SegmentFiles> changed = segments.stream()
                .filter(segment -> !before.has(id, segment.header(), upload.digests()))
                .toList();
        for (CommittedFiles.SegmentFiles segment : changed) {
            rewritten.add(
                    segment.sealed()
                            ? segment.offsets()
                            : OffsetRange.startingAt(segment.offsets().from()));
            if (change == RemoteChange.ERASE
                    && !segment.offsets().isEmpty()
                    && !segment.body().stream().allMatch(file -> before.has(id, file, upload.digests()))) {
                erased.add(segment.offsets());
            }
        }
        keys = erased.isEmpty()
                ? keys
                : read.notes()
                        .erased()
                        .plus(
                                Partitions.in(edited.unchanged(edited.contents()), partition),
                                partition,
                                erased,
                                upload.digests());
        // No range of the old files is kept, so that this holds wherever those are moved meanwhile.
        return upload.sender().sendSegments(id, Folder.EMPTY, changed);
    }

    private void checkOnlyAddedTo(Upload upload, Folder read, Folder now) throws IOException {
        boolean same = read.notes().erased().equals(now.notes().erased())
                && read.notes().compacted().equals(now.notes().compacted())
                && read.notes().mark().equals(now.notes().mark())
                && now.start() >= read.start()
                && !now.isEmpty()
                && (upload.base().manifest().isHome()
                        || requireNonNull(read.files().get(Folder.STATE))
                                .isSameAs(now.files().get(Folder.STATE)));
        long from = rewritten.isEmpty() ? Long.MAX_VALUE : rewritten.get(0).from();
        Folder before = upload.history().unfold(read, from);
        Folder after = upload.history().unfold(now, from);
        for (OffsetRange offsets : rewritten) {
            same &= offsets.to() <= now.start()
                    || (offsets.from() >= now.start()
                            && after.hasAll(before.segmentFiles(offsets))
                            && before.hasAll(after.segmentFiles(offsets)));
        }
        if (!same) {
            throw new RemoteException(
                    "A push has changed " + partition
                            + " meanwhile, so NOTHING was changed. Run this again, and if that fails too, stop what pushes to the remote.");
        }
    }
}
