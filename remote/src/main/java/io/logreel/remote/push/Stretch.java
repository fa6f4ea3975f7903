package io.logreel.remote.push;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.RemoteFile;
import io.logreel.storage.CommittedFiles.SegmentFiles;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.NavigableSet;

/**
 * A partition's segments between two offsets at which both the archive and the remote begin one. A version has either
 * side's segments there, whole: a writer cannot read an encrypted remote, and so cannot cut or seal one of its segments.
 *
 * @param offsets the last stretch has no end
 * @param remote the base offsets of the remote's segments
 * @param same whether the archive has the remote's very log, and at most more after it
 */
record Stretch(OffsetRange offsets, List<SegmentFiles> own, NavigableSet<Long> remote, boolean same) {
    /** In order, and at least one. */
    static List<Stretch> allOf(List<SegmentFiles> own, Contents contents, String folder, Digests digests)
            throws IOException {
        NavigableSet<Long> remote = contents.segmentsIn(folder);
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
                        && hasLog(segments.get(0), to == Long.MAX_VALUE, contents, folder, digests);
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

    /** A view. */
    NavigableMap<String, RemoteFile> remoteFiles(Contents contents, String folder) {
        return contents.segmentFilesIn(folder, offsets);
    }

    private static boolean hasLog(
            SegmentFiles segment, boolean mayHaveGrown, Contents contents, String folder, Digests digests)
            throws IOException {
        CommittedFile log = segment.body().get(segment.body().size() - 1);
        String key = Contents.keyOf(folder, log.name());
        RemoteFile old = contents.files().get(key);
        return old != null
                && (old.isSameAs(key, log, digests)
                        // The empty segment that stands for a gap was made for the remote, and has another fingerprint
                        // once it is pulled.
                        || (old.length() == 0 && log.length() == 0)
                        || (mayHaveGrown && (old.length() == 0 || old.isStartOf(key, log, digests))));
    }
}
