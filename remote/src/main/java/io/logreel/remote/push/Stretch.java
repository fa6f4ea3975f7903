package io.logreel.remote.push;

import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.RemoteFile;
import io.logreel.storage.CommittedFiles.SegmentFiles;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;

/**
 * A partition's segments between two offsets at which both the archive and the remote begin one. A version has either
 * side's segments there, whole: a writer cannot read an encrypted remote, and so cannot cut or seal one of its segments.
 *
 * @param offsets the last stretch has no end
 * @param remote the base offsets of the remote's segments. One stands for all that are folded, which lie before the archive's.
 * @param same whether the archive has the remote's very log, and at most more after it
 */
record Stretch(OffsetRange offsets, List<SegmentFiles> own, NavigableSet<Long> remote, boolean same) {
    /** In order, and at least one. */
    static List<Stretch> allOf(List<SegmentFiles> own, Folder folder, String id, Digests digests) throws IOException {
        NavigableSet<Long> remote = folder.basesWithRuns();
        List<Stretch> stretches = new ArrayList<>();
        long from = Math.min(
                own.isEmpty() ? 0 : own.get(0).offsets().from(), remote.isEmpty() ? Long.MAX_VALUE : remote.first());
        int first = 0;
        for (int index = 0; index <= own.size(); index++) {
            long to = index == own.size()
                    ? Long.MAX_VALUE
                    : own.get(index).offsets().from();
            if (to == Long.MAX_VALUE || (to > from && remote.contains(to))) {
                List<SegmentFiles> segments = own.subList(first, index);
                NavigableSet<Long> bases = remote.subSet(from, true, to, false);
                boolean same = bases.size() == 1
                        && (to == Long.MAX_VALUE ? !segments.isEmpty() : segments.size() == 1)
                        && segments.get(0).offsets().from() == bases.first()
                        && hasLog(segments.get(0), to == Long.MAX_VALUE, folder, id, digests);
                stretches.add(new Stretch(new OffsetRange(from, to), segments, bases, same));
                from = to;
                first = index;
            }
        }
        return stretches;
    }

    boolean isLast() {
        return offsets.to() == Long.MAX_VALUE;
    }

    /** With the runs, if it has them. */
    Folder in(Folder folder) {
        return Folder.EMPTY.with(
                offsets.contains(folder.start()) ? folder.runs() : List.of(), folder.segmentFiles(offsets));
    }

    private static boolean hasLog(SegmentFiles segment, boolean mayHaveGrown, Folder folder, String id, Digests digests)
            throws IOException {
        CommittedFile log = segment.body().get(segment.body().size() - 1);
        String key = Folder.keyOf(id, log.name());
        RemoteFile old = folder.files().get(log.name());
        return old != null
                && (old.isSameAs(key, log, digests)
                        // The empty segment that stands for a gap was made for the remote, and has another fingerprint
                        // once it is pulled.
                        || (old.length() == 0 && log.length() == 0)
                        || (mayHaveGrown && (old.length() == 0 || old.isStartOf(key, log, digests))));
    }
}
