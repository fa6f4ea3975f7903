package io.logreel.storage.model;

import java.util.Map;

/**
 * What the last push to one remote achieved.
 *
 * @param remote its URL
 * @param completeAt the remote has all that the archive had at this time; -1 if no push has been complete
 * @param sealedEnds by partition, such as {@code orders/partition-0}, where the sealed segments end that the remote has
 */
public record PushState(String remote, long version, long completeAt, Map<String, Long> sealedEnds) {
    /** Segments that end at or below this can be purged, and stay in the remote. */
    public long purgeLimit(String partition) {
        return sealedEnds.getOrDefault(partition, 0L);
    }
}
