package io.logreel.cli.life;

import io.logreel.core.backup.ModelPartition;
import io.logreel.core.backup.ModelTopic;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What one copy of the archive owes, and what excuses it. It follows from what was done to the copy, and from the claims
 * that the sink has caught up or a command has finished. Nothing in it is read from the copy. Sets are of {@link Written#id}.
 */
final class Ledger {
    /** Kafka had them when the sink had caught up. */
    final BitSet archived = new BitSet();

    /** Kafka had deleted them by then, so a gap may stand for them. */
    final BitSet passed = new BitSet();

    /** Past a retention's limit. They may be gone, unless they are a compacted topic's last values. */
    final BitSet expired = new BitSet();

    /** Expired, and may be gone even so: the topic was not known to be compacted, or the user said to drop keys. */
    final BitSet dropped = new BitSet();

    /** They may be gone, by {@code erase} or {@code compact --latest-per-key}. */
    final BitSet removed = new BitSet();

    /** They must be gone. */
    final BitSet erased = new BitSet();

    /** They were in a damaged file, so a gap may stand for them. */
    final BitSet damaged = new BitSet();

    /** Of those, the ones from a last segment on, until it is repaired. */
    final BitSet tail = new BitSet();

    /** Those that an {@code erase} of this very copy was after, whether or not it had them. */
    final BitSet erasures = new BitSet();

    /** Erased in the folder, of which a push has said that they need an erase of the remote too. It says so once. */
    final BitSet toldToErase = new BitSet();

    /** Truncated, which the next push may pass on. */
    final BitSet truncated = new BitSet();

    /** Expired in a folder that knew of no remote to wait for. */
    final BitSet unsent = new BitSet();

    /** When the sink had caught up. The checkpoints of those times are complete. */
    final NavigableMap<Long, Moment> caughtUp = new TreeMap<>();

    /** Where each partition began when the sink first caught up with it. */
    final Map<ModelPartition, Long> firstOffsets = new HashMap<>();

    /** The latest limit of any retention. Moments before it need not be restorable. */
    long expiredBefore;

    /** When dropped keys were last read again. Earlier moments stay without them. */
    long droppedAt;

    /** When {@code compact --latest-per-key} last ran. Likewise. */
    long thinnedAt;

    /** Why a command on this copy may fail for now; null if none may. */
    String fault;

    /** Whether the sink has worked on since it had caught up. */
    boolean pastCheckpoint;

    /** Whether the folder has been pushed or pulled. */
    boolean knowsRemote;

    /** Whether the folder is an old copy, from before some of what the remote has. */
    boolean behindRemote;

    /** Whether the folder's last push was refused. */
    boolean refused;

    /** Whether nothing but complete pushes has changed the remote. */
    boolean onlyPushed = true;

    /** Whether the object that the remote has lost may have had what the folder lacked. */
    boolean lostOnlyCopy;

    Ledger copy() {
        Ledger copy = new Ledger();
        List<BitSet> theirs = copy.sets();
        IntStream.range(0, theirs.size()).forEach(index -> theirs.get(index).or(sets().get(index)));
        copy.caughtUp.putAll(caughtUp);
        copy.firstOffsets.putAll(firstOffsets);
        copy.expiredBefore = expiredBefore;
        copy.droppedAt = droppedAt;
        copy.thinnedAt = thinnedAt;
        copy.fault = fault;
        copy.pastCheckpoint = pastCheckpoint;
        copy.knowsRemote = knowsRemote;
        copy.behindRemote = behindRemote;
        return copy;
    }

    /** The last time that the sink had caught up; null if there is none to rely on. */
    Moment latest() {
        return caughtUp.isEmpty() ? null : caughtUp.lastEntry().getValue();
    }

    /** Likewise, of those that have this topic. */
    Moment latestWith(ModelTopic topic) {
        return caughtUp.descendingMap().values().stream()
                .filter(moment -> moment.topics().containsKey(topic))
                .findFirst()
                .orElse(null);
    }

    void catchUp(Moment now, History history) {
        caughtUp.put(now.time(), now);
        pastCheckpoint = false;
        now.topics().forEach((topic, compacted) -> {
            for (ModelPartition log : topic.partitions) {
                long first = firstOffsets.computeIfAbsent(log, any -> log.start);
                for (Written record : history.committed(log)) {
                    if (record.offset() >= first && !log.isCleaned(record.offset())) {
                        (record.isHeld() ? archived : passed).set(record.id());
                    }
                    // A compacted topic that has lost keys is read again.
                    if (compacted && record.offset() >= log.start && dropped.get(record.id())) {
                        dropped.clear(record.id());
                        droppedAt = now.time();
                    }
                }
            }
        });
    }

    /**
     * A retention is applied to the records before this time, which it returns. Of a topic that the copy has seen to be
     * compacted, last or within the retention, it has to keep each key's last value and what groups have yet to read.
     */
    BitSet expire(long before, boolean dropsKeys, History history) {
        long seen = caughtUp.isEmpty() ? 0 : caughtUp.lastKey();
        List<Moment> stayGood = caughtUp.values().stream()
                .filter(moment -> moment.time() >= Math.min(before, history.moments.lastKey()))
                .toList();
        Predicate<Written> keepsKeys = record -> !dropsKeys
                && (history.isCompactedSince(record.topic(), seen)
                        || stayGood.stream()
                                .anyMatch(moment -> moment.isCompacted(record.topic())
                                        && moment.held().get(record.id())));
        Predicate<Written> unread = record -> seen > 0
                && record.isHeld()
                && history.moments.tailMap(seen).values().stream().allMatch(moment -> moment.isUnread(record));
        BitSet past =
                history.where(record -> record.time() < before && !(keepsKeys.test(record) && unread.test(record)));
        expired.or(past);
        dropped.or(history.where(record -> past.get(record.id()) && !keepsKeys.test(record)));
        expiredBefore = Math.max(expiredBefore, before);
        return past;
    }

    /** Their partitions end before them now, until the sink has caught up again. */
    void takeBack(BitSet records) {
        archived.andNot(records);
        passed.andNot(records);
        caughtUp.clear();
    }

    /** A push of the folder has begun, so what was removed there on purpose may be gone here. */
    void mayFollow(Ledger folder, History history) {
        if (!folder.truncated.isEmpty()) {
            takeBack(folder.truncated);
        }
        removed.or(folder.removed);
        thinnedAt = Math.max(thinnedAt, folder.thinnedAt);
        pastCheckpoint = true;
        damaged.or(without(folder.damaged, archived));
        // Segments that retention drops stay in the remote. Those that it compacts replace theirs.
        BitSet unsentOnly = without(folder.unsent, archived);
        expired.or(unsentOnly);
        expired.or(
                history.where(record -> folder.expired.get(record.id()) && history.wasEverCompacted(record.topic())));
        dropped.or(unsentOnly);
        expiredBefore = Math.max(expiredBefore, folder.expiredBefore);
        droppedAt = Math.max(droppedAt, folder.droppedAt);
    }

    /** The user has said to take the folder's side, so what that lacks may be gone here too. */
    void giveWayTo(Ledger folder) {
        takeBack(without(archived, folder.archived));
        passed.and(folder.passed);
        expired.or(folder.expired);
        dropped.or(folder.expired);
        damaged.or(folder.damaged);
        onlyPushed = false;
    }

    /** That push has claimed to be complete. */
    void follow(Ledger folder) {
        archived.or(folder.archived);
        passed.or(folder.passed);

        caughtUp.putAll(folder.caughtUp);
        folder.firstOffsets.forEach(firstOffsets::putIfAbsent);
        pastCheckpoint = folder.pastCheckpoint || folder.behindRemote;
        fault = null;
    }

    /** A repair has begun to fetch, so what the remote lacks on purpose may be missing here with no gap. */
    void mayFetchFrom(Ledger remote) {
        removed.or(both(damaged, remote.removed));
        // It also fills the gaps that Kafka left.
        removed.or(both(without(passed, archived), remote.removed));
    }

    /** That repair has claimed to be complete. Of a compacted topic, the remote may have another generation. */
    void fetchFrom(Ledger remote, History history) {
        damaged.andNot(history.where(record -> remote.archived.get(record.id())
                && !history.wasEverCompacted(record.topic())
                && Stream.of(remote.expired, remote.damaged, truncated, tail).noneMatch(set -> set.get(record.id()))));
    }

    static BitSet both(BitSet records, BitSet others) {
        return without(records, without(records, others));
    }

    static BitSet without(BitSet records, BitSet others) {
        BitSet rest = (BitSet) records.clone();
        rest.andNot(others);
        return rest;
    }

    private List<BitSet> sets() {
        return List.of(archived, passed, expired, dropped, removed, erased, damaged, tail, erasures, truncated, unsent);
    }
}
