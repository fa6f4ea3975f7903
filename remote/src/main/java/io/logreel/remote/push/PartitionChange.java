package io.logreel.remote.push;

import io.logreel.remote.format.Pack;
import io.logreel.remote.format.PartitionNotes;
import io.logreel.remote.format.RemoteFile;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.CommittedFiles;
import io.logreel.storage.CommittedFiles.SegmentFiles;
import io.logreel.storage.PartitionFiles;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;

/**
 * Puts partitions into the next version as a purge or an erase of the last one has left them, and notes what later pushes
 * must not undo.
 *
 * @param unchanged the last version, as it is
 */
record PartitionChange(RemoteChange change, Archive unchanged) {
    void run(CommittedFiles archive, Upload upload, ArchivedPartition partition) throws IOException {
        String id = upload.idOf("topics/" + partition);
        PartitionNotes notes = upload.next().notesOf(id);
        NavigableSet<Long> remote = upload.next().segmentsIn(id);
        PartitionFiles files = archive.partition(partition);
        List<SegmentFiles> segments = files.segments();
        long start = segments.isEmpty() ? 0 : segments.get(0).offsets().from();
        PartitionFiles.Missing missing = files.missing();
        CommittedFile state = files.stateOfCopy(start, 0, missing);
        Map<String, RemoteFile> sent = upload.sendSegments(id, partition, segments);
        sent.putAll(upload.send(List.of(upload.plan(id, state, Pack.Kind.METADATA))));
        if (sent.equals(upload.next().filesIn(id))) {
            return;
        }
        upload.replace(id, sent, name -> false);

        List<OffsetRange> erased = segments.stream()
                .filter(segment -> change == RemoteChange.ERASE
                        && !segment.offsets().isEmpty()
                        && !segment.body().stream().allMatch(file -> upload.has(id, file)))
                .map(SegmentFiles::offsets)
                .toList();
        PartitionNotes.Details old = notes.details();
        upload.next()
                .partitions()
                .put(
                        id,
                        new PartitionNotes(
                                !remote.isEmpty() && start > remote.first() ? start : notes.purgedBelow(),
                                notes.removals(),
                                erased.stream().mapToLong(OffsetRange::to).reduce(notes.erasedBelow(), Math::max),
                                missing.gaps(),
                                new PartitionNotes.Details(
                                        upload.next().stateOf(id),
                                        old.pushed(),
                                        partition.endOffset(),
                                        files.recordsInLastSegment(),
                                        old.edit(),
                                        old.truncation(),
                                        missing.firstOffset(),
                                        missing.compacted(),
                                        old.unerasedBelow(),
                                        erased.isEmpty()
                                                ? old.erased()
                                                : old.erased()
                                                        .plus(
                                                                before(partition),
                                                                partition,
                                                                erased,
                                                                upload.digests()))));
    }

    private ArchivedPartition before(ArchivedPartition partition) throws IOException {
        return unchanged
                .committedFiles()
                .generation(partition.topic().toString())
                .orElseThrow()
                .partition(partition.number());
    }
}
