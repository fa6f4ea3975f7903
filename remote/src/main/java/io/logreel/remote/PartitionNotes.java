package io.logreel.remote;

import io.logreel.storage.model.Gap;
import java.util.List;

/**
 * What a push must know of a partition in the remote, and cannot read from encrypted packs.
 *
 * @param purgedBelow segments that end at or below this were purged from the remote, and are not sent again
 * @param removals how often records had been removed in the archive, at the last push
 * @param erasedBelow since that push, records below this offset were erased in the remote
 */
record PartitionNotes(long purgedBelow, long removals, long erasedBelow, List<Gap> gaps) {
    static final PartitionNotes NONE = new PartitionNotes(0, 0, 0, List.of());
}
