package io.logreel.remote.format;

import io.logreel.storage.PartitionFiles;
import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.Gap;
import java.util.List;

/**
 * What a push must know of a partition in the remote, and cannot read from encrypted packs.
 *
 * @param purgedBelow segments that end at or below this were purged, and are not sent again
 * @param removals how often records had been removed in the archive, at the last push
 * @param erasedBelow records below this offset were erased in the remote, and its segments there are still its own
 */
public record PartitionNotes(long purgedBelow, long removals, long erasedBelow, List<Gap> gaps, Details details) {
    static final PartitionNotes NONE = new PartitionNotes(0, 0, 0, List.of(), Details.NONE);

    /**
     * What the first release does not note.
     *
     * @param files the {@link Contents#stateOf} that they describe
     * @param pushed that state as the last push left it. A purge or an erase of the remote does not change this.
     * @param end of its offsets, or -1
     * @param lastRecords how many its last segment has
     * @param edit with {@code truncation}, the archive's {@link PartitionFiles.Mark}
     * @param unerasedBelow below this it may have records that were erased in the archive
     */
    public record Details(
            long files,
            long pushed,
            long end,
            long lastRecords,
            long edit,
            long truncation,
            long firstOffset,
            CompactedHistory compacted,
            long unerasedBelow,
            ErasedKeys erased) {
        static final Details NONE =
                new Details(0, 0, -1, 0, 0, 0, Long.MAX_VALUE, CompactedHistory.NONE, 0, ErasedKeys.NONE);
    }

    public PartitionFiles.Mark mark() {
        return new PartitionFiles.Mark(details.edit(), details.truncation(), removals);
    }

    PartitionNotes with(Details changed) {
        return new PartitionNotes(purgedBelow, removals, erasedBelow, gaps, changed);
    }

    /** Erased keys stay so, whatever takes the partition's place. */
    PartitionNotes afterDeletion() {
        return NONE.with(new Details(0, 0, -1, 0, 0, 0, Long.MAX_VALUE, CompactedHistory.NONE, 0, details.erased()));
    }

    /** Without what is no longer known, if the first release has changed the partition since the details were noted. */
    PartitionNotes inState(long files) {
        return files == details.files()
                ? this
                : with(new Details(
                        files,
                        files,
                        -1,
                        0,
                        details.edit(),
                        details.truncation(),
                        details.firstOffset(),
                        details.compacted(),
                        details.unerasedBelow(),
                        new ErasedKeys(details.erased().keys(), erasedBelow == 0)));
    }
}
