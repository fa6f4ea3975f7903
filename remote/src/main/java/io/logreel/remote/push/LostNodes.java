package io.logreel.remote.push;

import io.logreel.remote.format.Folder;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.format.Run;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.write.Upload;
import io.logreel.storage.CommittedFiles;
import io.logreel.storage.PartitionFiles;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Unfolds a partition for a push, and puts something in the place of each node that is lost or damaged. */
record LostNodes(Upload upload, String id, PartitionFiles files, boolean replace) {
    Folder unfold(Folder folder, long from) throws IOException {
        return upload.history().unfold(folder, from, this::filesOf);
    }

    private Map<String, RemoteFile> filesOf(Run run, DamagedObjectException cause) throws IOException {
        List<CommittedFiles.SegmentFiles> own = files.segments().stream()
                .filter(segment -> run.offsets().contains(segment.offsets().from()))
                .toList();
        long state = own.stream()
                .map(CommittedFiles.SegmentFiles::header)
                .mapToLong(header ->
                        upload.digests().mask(Folder.keyOf(id, header.name()), header.length(), header.fingerprint()))
                .sum();
        if (state == run.state()) {
            return upload.sender().sendSegments(id, Folder.EMPTY, own);
        }
        if (!replace) {
            throw Refusal.lostNode(cause.problem());
        }
        // One segment that has the run's state, and is in the lost pack. The push gives it up or replaces it.
        RemoteFile lost = new RemoteFile(run.state(), List.of(run.node()), Optional.empty());
        return Map.of(
                Folder.nameOf(run.offsets().from(), Folder.HEADER),
                lost,
                Folder.nameOf(run.offsets().from(), Folder.LOG),
                lost);
    }
}
