package io.logreel.remote;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.ErasedKeys;
import io.logreel.remote.format.PartitionNotes;
import io.logreel.remote.push.Lineage;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Integrity;
import io.logreel.storage.PartitionFiles;
import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Gives a repair those offsets of a remote that can be taken into the archive without undoing a removal there.
 *
 * @param latest may be later than the version that is read
 * @param withheld is told a sentence for each partition of which it gives less for that reason
 */
record RepairSource(Archive archive, RemoteArchive version, Contents latest, Lineage lineage, Consumer<String> withheld)
        implements Integrity.Copy {
    @Override
    public Optional<Part> of(ArchivedPartition damaged, OffsetRange lost) throws IOException {
        ArchivedTopic topic = version.archive()
                .committedFiles()
                .generation(damaged.topic().toString())
                .filter(found -> Objects.equals(
                                found.metadata().topicId(),
                                damaged.topic().metadata().topicId())
                        && damaged.number() < found.metadata().partitionCount())
                .orElse(null);
        if (topic == null) {
            return Optional.empty();
        }
        ArchivedPartition copy = topic.partition(damaged.number());
        String id = new Digests(archive.id()).folder("topics/" + damaged);
        PartitionNotes notes = version.contents().folder(id).notes();
        PartitionFiles.Changes changes =
                archive.committedFiles().partition(damaged).since(notes.mark());
        long erased = erasedBelow(damaged, id, notes, changes);
        // The remote's retention may have dropped the tombstone of a value that the archive still has.
        CompactedHistory compacted = copy.compactedHistory();
        long from = Math.max(
                erased,
                compacted.equals(damaged.compactedHistory())
                        ? 0
                        : compacted.offsets().to());
        if (!lost.intersect(new OffsetRange(0, from))
                .intersect(copy.snapshot().offsets())
                .without(copy.gaps().stream().map(Gap::offsets).toList())
                .isEmpty()) {
            withheld.accept("%s of %s are NOT fetched, since %s 'logreel pull' it into a new folder."
                    .formatted(
                            from == Long.MAX_VALUE ? "Lost records" : "Lost records below offset " + from,
                            damaged,
                            from == erased
                                    ? "keys may have been erased that this version still has. To get the rest, run the same 'logreel erase' on the remote, and"
                                    : "retention has compacted the remote there. To get what it has,"));
        }
        return Optional.of(new Part(
                copy,
                new OffsetRange(
                        from,
                        changes.truncated().stream()
                                .mapToLong(OffsetRange::from)
                                .min()
                                .orElse(Long.MAX_VALUE))));
    }

    /** Below this offset, the version may have keys that were erased in the archive, or in the remote since. */
    private long erasedBelow(ArchivedPartition damaged, String id, PartitionNotes notes, PartitionFiles.Changes changes)
            throws IOException {
        PartitionNotes now = latest.folder(id).notes();
        boolean pushed =
                changes.removals() <= 0 && lineage.hasHad(id, latest.folder(id).pushedState());
        if ((damaged.removed().removals() > 0 && !pushed) || now.removals() > notes.removals()) {
            return Long.MAX_VALUE;
        }
        ErasedKeys erased = now.erased();
        boolean erasedSince = !erased.equals(notes.erased()) || now.erasedBelow() > notes.erasedBelow();
        return Math.max(notes.unerasedBelow(), erasedSince ? Math.max(erased.below(), now.erasedBelow()) : 0);
    }
}
