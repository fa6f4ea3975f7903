package io.logreel.core.backup;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.model.ArchivedRecord;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;

/** A Kafka partition in memory, with a consumer's position in it, and all that it has ever committed. */
final class ModelPartition {
    private enum Kind {
        COMMITTED,
        OPEN,
        ABORTED,
        MARKER
    }

    private record Entry(Kind kind, ArchivedRecord record) {}

    /** Also those that a rewind has taken back. */
    final Set<ArchivedRecord> everCommitted = new HashSet<>();

    /** Retention only moves the start, so this still has what was deleted. */
    private final NavigableMap<Long, Entry> log = new TreeMap<>();

    private final Map<Long, Long> firstCleaned = new HashMap<>();

    long start;
    long end;

    /** A deposed leader was the leader a short while ago, so its end is no lower than this. */
    long recentEnd;

    void append(long time, String key, String value, boolean transactional) {
        ArchivedRecord record =
                ArchivedRecord.of(end, time, key.getBytes(UTF_8), value == null ? null : value.getBytes(UTF_8));
        log.put(end++, new Entry(transactional ? Kind.OPEN : Kind.COMMITTED, record));
        if (!transactional) {
            everCommitted.add(record);
        }
    }

    void endTransaction(boolean commit) {
        if (stableEnd() < end) {
            log.replaceAll((offset, entry) -> entry.kind() == Kind.OPEN
                    ? new Entry(commit ? Kind.COMMITTED : Kind.ABORTED, entry.record())
                    : entry);
            log.put(end++, new Entry(Kind.MARKER, null));
            everCommitted.addAll(committed(0));
        }
    }

    long stableEnd() {
        return log.entrySet().stream()
                .filter(entry -> entry.getValue().kind() == Kind.OPEN)
                .mapToLong(Map.Entry::getKey)
                .findFirst()
                .orElse(end);
    }

    /** What a reader of committed records would get from this offset on, if nothing were deleted. */
    List<ArchivedRecord> committed(long from) {
        long stableEnd = stableEnd();
        return log.subMap(Math.min(from, stableEnd), stableEnd).values().stream()
                .filter(entry -> entry.kind() == Kind.COMMITTED)
                .map(Entry::record)
                .toList();
    }

    /** As after an unclean election. */
    void truncateTo(long offset) {
        log.tailMap(offset).clear();
        end = offset;
    }

    /** The log cleaner, which never touches the last entry. A tombstone is kept for a time from when the cleaner first meets it. */
    void compact(long now) {
        Map<String, Long> latest = new HashMap<>();
        committed(0).forEach(record -> latest.put(new String(record.key(), UTF_8), record.offset()));
        log.headMap(Math.min(stableEnd(), end - 1))
                .values()
                .removeIf(entry -> entry.kind() == Kind.COMMITTED
                        && (latest.get(new String(entry.record().key(), UTF_8))
                                        > entry.record().offset()
                                || (entry.record().value() == null
                                        && now
                                                        - firstCleaned.computeIfAbsent(
                                                                entry.record().offset(), any -> now)
                                                > ModelCluster.TOMBSTONE_RETENTION.toMillis())));
    }
}
