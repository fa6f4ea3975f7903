package io.logreel.storage.model;

import java.util.Map;

/**
 * What the last push to one remote achieved.
 *
 * @param remote its URL
 * @param completeAt the remote has all that the archive had at this time; -1 if no push has been complete, or the remote
 *     has lost objects since
 * @param sealedEnds by partition, such as {@code orders/partition-0}, where the sealed segments end that the remote has
 * @param checkedAt when the push began that found those there; -1 if that is not known
 * @param problem a sentence on what that push found wrong or left out; empty if nothing
 * @param continued by folder, the remote's states of it that this archive has had. Only a push can read them.
 */
public record PushState(
        String remote,
        long version,
        long completeAt,
        Map<String, Long> sealedEnds,
        long checkedAt,
        String problem,
        Map<String, String> continued) {
    public PushState(String remote, long version, long completeAt, Map<String, Long> sealedEnds) {
        this(remote, version, completeAt, sealedEnds, -1, "", Map.of());
    }

    /** Segments that end at or below this can be purged, and stay in the remote. */
    public long purgeLimit(String partition) {
        return sealedEnds.getOrDefault(partition, 0L);
    }
}
