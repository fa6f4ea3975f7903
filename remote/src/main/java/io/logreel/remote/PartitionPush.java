package io.logreel.remote;

import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.CommittedFiles;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableSet;
import java.util.function.Consumer;

/** Puts one partition into the next version: the archive's segments, after those that only the remote still has. */
final class PartitionPush {
    enum Policy {
        /** It is refused if the archive does not continue the remote. */
        CONTINUE,
        /** There the remote's older segments are left out instead. */
        REPLACE,
        /** The archive is the last version itself, after maintenance. */
        MAINTAIN
    }

    private final CommittedFiles files;
    private final Upload upload;
    private final Policy policy;
    private final ArchivedPartition partition;
    private final String id;
    private final PartitionNotes notes;
    private final NavigableSet<Long> remote;

    PartitionPush(CommittedFiles files, Upload upload, Policy policy, ArchivedPartition partition) {
        this.files = files;
        this.upload = upload;
        this.policy = policy;
        this.partition = partition;
        this.id = upload.idOf("topics/" + partition);
        this.remote = upload.next().segmentsIn(id);
        this.notes = remote.isEmpty()
                ? PartitionNotes.NONE
                : upload.next().partitions().getOrDefault(id, PartitionNotes.NONE);
    }

    static ArchiveException doesNotContinue(String reason) {
        return new ArchiveException(
                reason
                        + ". To carry on from the remote, 'logreel pull' it into a new folder. To carry on from the archive, use 'logreel push --replace': then only earlier versions have the rest.");
    }

    /** Returns where its sealed segments end. */
    long run(Consumer<String> warnings) throws IOException {
        List<CommittedFiles.SegmentFiles> all = files.segments(partition);
        List<CommittedFiles.SegmentFiles> segments = all.stream()
                .filter(segment -> !segment.sealed() || segment.offsets().to() > notes.purgedBelow())
                .toList();
        OffsetRange own = segments.isEmpty()
                ? new OffsetRange(Long.MAX_VALUE, 0)
                : new OffsetRange(
                        segments.get(0).offsets().from(),
                        segments.get(segments.size() - 1).offsets().to());
        long start = startOfVersion(own.from());
        long removals = partition.removed().removals();
        if (policy == Policy.CONTINUE && own.from() < notes.erasedBelow() && removals <= notes.removals()) {
            throw new ArchiveException(
                    "Records of it were erased in the remote, and this would bring them back. Run the same 'logreel erase' on the archive.");
        }
        if (!remote.isEmpty() && own.to() < remote.last()) {
            warnings.accept(partition + " ends earlier than in the last version, which still has the rest.");
        }
        Map<String, RemoteFile> sent = upload.send(plan(segments));
        // After the segments: a gap or a removal is noted there before it shows in them.
        CommittedFiles.PartitionFile state = files.state(partition, all, start, notes.gaps());
        sent.putAll(upload.send(List.of(upload.plan(id, state.file(), Pack.Kind.METADATA))));
        PartitionNotes changed = policy == Policy.MAINTAIN
                ? afterMaintenance(segments, start, state.gaps())
                : new PartitionNotes(Math.min(notes.purgedBelow(), own.from()), removals, 0, state.gaps());
        if (!changed.equals(upload.next().partitions().getOrDefault(id, PartitionNotes.NONE))) {
            upload.next().partitions().put(id, changed);
        }
        String firstOwn = String.format(Locale.ROOT, "%020d", start < own.from() ? own.from() : 0);
        upload.replace(id, sent, name -> name.compareTo(firstOwn) < 0);
        return segments.isEmpty()
                ? 0
                : segments.get(segments.size() - 1).offsets().from();
    }

    private List<Upload.Planned> plan(List<CommittedFiles.SegmentFiles> segments) throws IOException {
        List<Upload.Planned> planned = new ArrayList<>(
                List.of(upload.plan(id, new FolderName("topics/" + partition, ""), Pack.Kind.METADATA)));
        for (CommittedFiles.SegmentFiles segment : segments) {
            planned.add(upload.plan(id, segment.header(), Pack.Kind.METADATA));
            for (CommittedFile file : segment.body()) {
                planned.add(upload.plan(id, file, Pack.Kind.RECORDS));
            }
        }
        return planned;
    }

    /** The remote's older segments stay if one of its segments begins where the archive does: then those before it are sealed. */
    private long startOfVersion(long own) throws ArchiveException {
        if (policy == Policy.MAINTAIN || remote.isEmpty() || remote.first() >= own) {
            return own;
        }
        if (remote.contains(own)) {
            return remote.first();
        }
        if (policy == Policy.CONTINUE) {
            throw doesNotContinue(
                    own == Long.MAX_VALUE
                            ? "The remote has segments of it, and the archive has none"
                            : "The archive begins at offset " + own
                                    + ", where none of the remote's segments does, as when records were purged before they were pushed");
        }
        return own;
    }

    private PartitionNotes afterMaintenance(List<CommittedFiles.SegmentFiles> segments, long start, List<Gap> gaps) {
        long erasedBelow = segments.stream()
                .filter(segment -> remote.contains(segment.offsets().from())
                        && !segment.body().stream().allMatch(file -> upload.has(id, file)))
                .mapToLong(segment -> segment.offsets().to())
                .reduce(notes.erasedBelow(), Math::max);
        return new PartitionNotes(
                !remote.isEmpty() && start > remote.first() ? start : notes.purgedBelow(),
                notes.removals(),
                erasedBelow,
                gaps);
    }
}
