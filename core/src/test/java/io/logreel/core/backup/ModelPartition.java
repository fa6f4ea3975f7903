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

/** A Kafka partition in memory, with its groups' offsets, and all that it has ever committed. */
public final class ModelPartition {
    private enum Kind {
        COMMITTED,
        OPEN,
        ABORTED,
        MARKER
    }

    private record Entry(Kind kind, ArchivedRecord record) {}

    /** Also those that a rewind has taken back. */
    final Set<ArchivedRecord> everCommitted = new HashSet<>();

    /** By group. */
    public final Map<String, Long> offsets = new TreeMap<>();

    /** Retention only moves the start, so this still has what was deleted. */
    private final NavigableMap<Long, Entry> log = new TreeMap<>();

    private final Map<Long, Long> firstCleaned = new HashMap<>();

    public long start;
    public long end;

    private long firstOpen = Long.MAX_VALUE;

    /** A deposed leader was the leader a short while ago, so its end is no lower than this. */
    long recentEnd;

    public ArchivedRecord append(long time, String key, String value, boolean transactional) {
        ArchivedRecord record =
                ArchivedRecord.of(end, time, key.getBytes(UTF_8), value == null ? null : value.getBytes(UTF_8));
        log.put(end++, new Entry(transactional ? Kind.OPEN : Kind.COMMITTED, record));
        if (transactional) {
            firstOpen = Math.min(firstOpen, record.offset());
        } else {
            everCommitted.add(record);
        }
        return record;
    }

    public void endTransaction(boolean commit) {
        if (stableEnd() < end) {
            log.tailMap(firstOpen)
                    .replaceAll((offset, entry) -> entry.kind() == Kind.OPEN
                            ? new Entry(commit ? Kind.COMMITTED : Kind.ABORTED, entry.record())
                            : entry);
            log.put(end++, new Entry(Kind.MARKER, null));
            long first = firstOpen;
            firstOpen = Long.MAX_VALUE;
            everCommitted.addAll(committed(first));
        }
    }

    public long stableEnd() {
        return Math.min(firstOpen, end);
    }

    /** Whether the log cleaner has removed the record at this offset. */
    public boolean isCleaned(long offset) {
        return !log.containsKey(offset);
    }

    /** What a reader of committed records would get from this offset on, if nothing were deleted. */
    public List<ArchivedRecord> committed(long from) {
        long stableEnd = stableEnd();
        return log.subMap(Math.min(from, stableEnd), stableEnd).values().stream()
                .filter(entry -> entry.kind() == Kind.COMMITTED)
                .map(Entry::record)
                .toList();
    }

    /** As after an unclean election. */
    public void truncateTo(long offset) {
        log.tailMap(offset).clear();
        end = offset;
    }

    /** The log cleaner, which never touches the last entry. A tombstone is kept for a time from when the cleaner first meets it. */
    public void compact(long now) {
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
