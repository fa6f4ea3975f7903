package io.logreel.remote.format;

import io.logreel.storage.PartitionFiles;
import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.Gap;
import java.util.List;

/**
 * What a push must know of a partition in the remote, and cannot read from encrypted packs.
 *
 * @param purgedBelow segments that end at or below this were purged, and are not sent again
 * @param mark how far maintenance had come in the archive, at the last push
 * @param missing as in {@code partition.json}. But below {@link #erasedBelow}, the segments are also still the remote's own.
 * @param unerasedBelow below this it may have records that were erased in the archive
 */
public record PartitionNotes(
        long purgedBelow,
        PartitionFiles.Mark mark,
        PartitionFiles.Missing missing,
        long unerasedBelow,
        ErasedKeys erased,
        End end) {
    public static final PartitionNotes NONE = new PartitionNotes(
            0,
            new PartitionFiles.Mark(0, 0, 0),
            new PartitionFiles.Missing(Long.MAX_VALUE, List.of(), CompactedHistory.NONE, 0),
            0,
            ErasedKeys.NONE,
            End.NONE);

    /**
     * What changes with each push.
     *
     * @param offset -1 if the first release has not noted it
     * @param lastRecords how many the last segment has
     * @param sincePush what is to be added to {@link Folder#state} for its state at the last push
     */
    public record End(long offset, long lastRecords, long sincePush, LastRecord last) {
        static final End NONE = new End(-1, 0, 0, LastRecord.UNKNOWN);

        End withSincePush(long difference) {
            return new End(offset, lastRecords, difference, last);
        }

        public End with(LastRecord known) {
            return new End(offset, lastRecords, sincePush, known);
        }
    }

    public List<Gap> gaps() {
        return missing.gaps();
    }

    public long removals() {
        return mark.removals();
    }

    public long erasedBelow() {
        return missing.erasedBelow();
    }

    public CompactedHistory compacted() {
        return missing.compacted();
    }

    public PartitionNotes with(End changed) {
        return new PartitionNotes(purgedBelow, mark, missing, unerasedBelow, erased, changed);
    }

    public PartitionNotes with(ErasedKeys changed) {
        return new PartitionNotes(purgedBelow, mark, missing, unerasedBelow, changed, end);
    }

    /** With what another {@code partition.json} says, in a partition that begins here. */
    public PartitionNotes with(PartitionFiles.Missing said, long start) {
        return new PartitionNotes(
                start > said.firstOffset() ? Math.max(purgedBelow, start) : purgedBelow,
                mark,
                new PartitionFiles.Missing(said.firstOffset(), said.gaps(), said.compacted(), erasedBelow()),
                unerasedBelow,
                erased,
                end);
    }

    public PartitionNotes withErasedBelow(long offset) {
        return new PartitionNotes(
                purgedBelow,
                mark,
                new PartitionFiles.Missing(missing.firstOffset(), gaps(), compacted(), offset),
                unerasedBelow,
                erased,
                end);
    }
}
