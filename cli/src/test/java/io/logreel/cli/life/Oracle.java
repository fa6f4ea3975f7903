package io.logreel.cli.life;

import io.logreel.core.backup.ModelPartition;
import io.logreel.core.backup.ModelTopic;
import io.logreel.core.recovery.GroupPosition;
import io.logreel.storage.model.Gap;
import java.io.IOException;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The one rule: a restore's result equals what the model cluster held, less what was removed on purpose, or else it has
 * failed and named the loss. And no loss is named unless a fault explains it.
 */
final class Oracle {
    static final String GROUP_SET = "a group is set";

    private final Life life;
    private final History history;
    private final Ledger ledger;
    private final Restore.Kind kind;

    /** Null if the copy is not known to have any. */
    private final Moment asked;

    private Restore.Result result;

    Oracle(Life life, Ledger ledger, Restore.Kind kind, Moment asked) {
        this.life = life;
        this.history = life.history;
        this.ledger = ledger;
        this.kind = kind;
        this.asked = asked;
    }

    /** Null if it may not. */
    String whyItMayFail() {
        return Life.either(
                ledger.fault, kind.retained || kind.checkpoint || ledger.latest() == null ? whyNotWhole(asked) : null);
    }

    /** Whether it has named no loss. */
    boolean judge(Restore.Result judged) {
        result = judged;
        Moment used = result.checkpoint();
        if (kind.retained || kind.checkpoint) {
            require(used != null, "It goes by no checkpoint that was taken");
            require(
                    asked == null || used.time() >= asked.time() || (kind.retained && whyItMayFail() != null),
                    "It goes by the checkpoint %s, and not by %s",
                    used.time(),
                    asked == null ? null : asked.time());
        }
        if (!result.losses().isEmpty()) {
            Moment lacking = used == null ? asked : used;
            life.explain(
                    Life.either(ledger.fault, whyNotWhole(lacking), whyTopicsMayBeNewer(lacking), whyATailMayBeLost()),
                    new IOException(String.join(" ", result.losses())));
        }
        result.lanes().forEach(this::checkNothingElse);
        for (ModelTopic topic : history.topics()) {
            if (result.losses().stream().noneMatch(loss -> loss.contains(topic.name))) {
                topic.partitions.forEach(log -> checkNothingMissing(topic, log));
            }
        }
        return result.losses().isEmpty();
    }

    private String whyNotWhole(Moment moment) {
        if (moment == null || !ledger.caughtUp.containsKey(moment.time())) {
            return "the sink is not known to have caught up then";
        }
        // Once they are purged, nothing tells which offsets Kafka had compacted away.
        BitSet needed = history.where(record -> moment.held().get(record.id()) || moment.isInTable(record));
        if (moment.held().intersects(ledger.damaged) || needed.intersects(ledger.dropped)) {
            return "records that the cluster held were damaged, or purged";
        }
        if (moment.time() < ledger.droppedAt && needed.intersects(ledger.expired)) {
            return "keys were purged, and have been read again only since";
        }
        if (kind != Restore.Kind.RETAINED && moment.time() < ledger.thinnedAt) {
            return "only each key's latest record was kept since";
        }
        if (kind != Restore.Kind.RETAINED && moment.time() < ledger.expiredBefore) {
            return "it is past the retention";
        }
        return kind.checkpoint
                        && moment.exactlyOnce()
                        && (!ledger.removed.isEmpty() || moment.held().intersects(ledger.expired))
                ? "an exactly-once checkpoint needs all of its records"
                : null;
    }

    private String whyATailMayBeLost() {
        return life.damagedPartitions.stream()
                        .flatMap(log -> result.partsOf(log).stream())
                        .flatMap(part -> part.gaps().stream())
                        .anyMatch(gap -> gap.offsets().to() == Long.MAX_VALUE)
                ? "nothing tells where a damaged partition ended"
                : null;
    }

    private String whyTopicsMayBeNewer(Moment moment) {
        return ledger.pastCheckpoint
                        && history.topics().stream()
                                .anyMatch(topic -> history.wasEverCompacted(topic)
                                        || !moment.topics().containsKey(topic))
                ? "a generation may have begun since the checkpoint"
                : null;
    }

    /** Committed records, in order and each once, none erased, and none that the options leave out. */
    private void checkNothingElse(Restore.Lane lane) {
        Written previous = null;
        for (Restore.Part part : lane.parts()) {
            // A documented limit: with all generations, what was read again may repeat records of the first reading.
            if (previous != null && previous.log() == part.log() && history.wasEverCompacted(previous.topic())) {
                previous = null;
            }
            Set<String> table = new HashSet<>();
            for (Written record : part.records()) {
                require(history.isCommitted(record), "%s was never committed", record);
                require(record.isTombstone() || !ledger.erased.get(record.id()), "%s was erased", record);
                require(previous == null || previous.id() < record.id(), "%s comes after %s", record, previous);
                require(!kind.toTime || record.time() <= asked.time(), "%s is too late", record);
                if (result.checkpoint() != null) {
                    checkHeld(record, result.checkpoint(), table);
                }
                previous = record;
            }
        }
    }

    /** @param table the keys so far, of the records that every group had read */
    private void checkHeld(Written record, Moment moment, Set<String> table) {
        Moment.Partition then = moment.partitions().get(record.log());
        require(then != null, "%s is of a topic that the cluster did not have", record);
        require(!kind.stopsAtCheckpoint() || record.offset() < then.end(), "%s is past the checkpoint", record);
        if (kind.retained) {
            require(record.offset() >= then.start(), "Kafka had deleted %s", record);
            require(
                    !moment.isCompacted(record.topic())
                            || record.offset() >= then.unreadFrom()
                            || table.add(record.key()),
                    "%s is not its key's only value in the table",
                    record);
        }
    }

    private void checkNothingMissing(ModelTopic topic, ModelPartition log) {
        Moment moment =
                result.checkpoint() != null ? result.checkpoint() : kind.toTime ? asked : ledger.latestWith(topic);
        Moment.Partition then = moment == null ? null : moment.partitions().get(log);
        if (then == null && result.checkpoint() != null) {
            return;
        }
        List<Written> records = result.partsOf(log).stream()
                .flatMap(part -> part.records().stream())
                .toList();
        BitSet restored = new BitSet();
        records.forEach(record -> restored.set(record.id()));
        result.partsOf(log).forEach(this::checkGaps);
        for (Written record : history.committed(log)) {
            require(restored.get(record.id()) || !isOwed(record, moment) || isExcused(record), "%s is missing", record);
        }
        if (then != null && (result.checkpoint() != null || ledger.caughtUp.containsKey(moment.time()))) {
            checkState(topic, log, moment, records);
        }
    }

    /** For a moment up to which the copy has everything. */
    private void checkState(ModelTopic topic, ModelPartition log, Moment moment, List<Written> records) {
        boolean plainToTime = kind == Restore.Kind.TO_TIME;
        // A documented limit: two readings of a topic together can bring back a key whose tombstone was missed.
        boolean readOnce = result.partsOf(log).size() < 2;
        if (readOnce && moment.isCompacted(topic) && (!plainToTime || moment.time() >= ledger.expiredBefore)) {
            checkTable(log, moment.partitions().get(log), records);
        }
        // The checkpoints of a generation go with it, and a restore to an earlier time says that it sets no group.
        if (!plainToTime || !result.readAgain().contains(topic)) {
            checkGroups(log, moment);
        }
    }

    /** As a record in its own right, and not as its key's last value. */
    private boolean isOwed(Written record, Moment moment) {
        boolean archived = ledger.archived.get(record.id()) || ledger.passed.get(record.id());
        if (result.checkpoint() == null) {
            // A compacted topic that was read again has only what Kafka had by then.
            return archived
                    && (!kind.toTime || (asked != null && record.time() <= asked.time()))
                    && (record.isHeld() || !result.readAgain().contains(record.topic()));
        }
        Moment.Partition then = moment.partitions().get(record.log());
        // Kafka may have compacted it away before the sink got there.
        boolean surelyRead =
                ledger.caughtUp.containsKey(moment.time()) || !record.log().isCleaned(record.offset());
        if (moment.held().get(record.id())) {
            return surelyRead
                    && (!kind.retained || !moment.isCompacted(record.topic()) || record.offset() >= then.unreadFrom());
        }
        return archived && !kind.retained && record.offset() < then.end() && !history.wasEverCompacted(record.topic());
    }

    private boolean isExcused(Written record) {
        return ledger.expired.get(record.id())
                || ledger.removed.get(record.id())
                || isInGap(record)
                || wasInPurgedGap(record)
                || passesForMarker(record);
    }

    /** A repair has named its loss. Retention goes by the records that are left, and a gap goes with its segment. */
    private boolean wasInPurgedGap(Written record) {
        return ledger.damaged.get(record.id())
                && ledger.expiredBefore > 0
                && result.partsOf(record.log()).stream().anyMatch(part -> record.offset() < part.purgedBefore());
    }

    private boolean isInGap(Written record) {
        return result.partsOf(record.log()).stream()
                .flatMap(part -> part.gaps().stream())
                .anyMatch(gap -> gap.offsets().contains(record.offset()));
    }

    /** A documented limit: in a partition with holes, one offset that Kafka has deleted beyond is taken for a marker. */
    private boolean passesForMarker(Written record) {
        List<Written> committed = history.committed(record.log());
        boolean holes = committed.size() < record.log().end || history.wasEverCompacted(record.topic());
        return holes
                && !ledger.archived.get(record.id())
                && record.offset() + 1 < record.log().start
                && result.partsOf(record.log()).stream()
                        .flatMap(part -> part.records().stream())
                        .anyMatch(next -> next.offset() == record.offset() + 1);
    }

    /** A partition that no push has taken yet is one gap, in the remote and in what is pulled from it. */
    private boolean isLeftOut(Restore.Part part) {
        return life.leftOut.contains(part.log())
                && part.gaps().stream().anyMatch(gap -> gap.offsets().to() == Long.MAX_VALUE);
    }

    private void checkGaps(Restore.Part part) {
        for (Gap gap : part.gaps()) {
            boolean damage = gap.cause() == Gap.Cause.DAMAGED;
            require(
                    damage
                            ? (life.damagedPartitions.contains(part.log()) || isLeftOut(part))
                            : gap.offsets().to() <= part.log().start,
                    "No fault explains the gap at %s",
                    gap);
            // A lost tail has no end. And the ledger does not know which reading of a topic was damaged.
            if (gap.offsets().to() == Long.MAX_VALUE
                    || result.partsOf(part.log()).size() > 1) {
                continue;
            }
            for (Written record : history.committed(part.log())) {
                require(
                        !gap.offsets().contains(record.offset())
                                || !ledger.archived.get(record.id())
                                || Stream.of(ledger.damaged, ledger.expired, ledger.removed)
                                        .anyMatch(set -> set.get(record.id())),
                        "%s was archived, and no fault explains the gap at %s",
                        record,
                        gap);
            }
        }
    }

    /** Each key has the value that it had at the moment. Where the restore goes on from there, a later one will do. */
    private void checkTable(ModelPartition log, Moment.Partition then, List<Written> records) {
        boolean goesOn = kind == Restore.Kind.PLAIN || kind == Restore.Kind.RETAINED;
        Map<String, Written> found = new HashMap<>();
        records.forEach(record -> found.put(record.key(), record));
        for (Written last : history.lastOfEachKey(log, then.end()).values()) {
            Written got = found.get(last.key());
            boolean absent = got == null || got.isTombstone();
            boolean right = (got != null && got.offset() >= last.offset())
                    || last.offset() < then.start()
                    || (absent && last.isTombstone())
                    || (absent && goesOn && isGoneSince(last));
            // A checkpoint has to say that keys were purged. A plain restore writes what there is.
            boolean excused = ledger.removed.get(last.id())
                    || isInGap(last)
                    || (result.checkpoint() == null && ledger.dropped.get(last.id()));
            require(right || excused, "The last of its key is %s, but it has %s", last, got);
        }
    }

    private boolean isGoneSince(Written last) {
        return last.offset() < last.log().start
                || history.committed(last.log()).stream()
                        .anyMatch(later -> later.offset() > last.offset()
                                && later.key().equals(last.key())
                                && (later.isTombstone() || ledger.removed.get(later.id()) || isInGap(later)));
    }

    /** No group skips a record that it had yet to read, and none reads one again unless that is said. */
    private void checkGroups(ModelPartition log, Moment moment) {
        Restore.Lane lane = result.lanes().stream()
                .filter(each -> each.parts().stream().anyMatch(part -> part.log() == log))
                .findFirst()
                .orElseThrow(() -> new AssertionError("A partition that the cluster had is not restored"));
        // Among several generations a group stands in the last, and has no one right place in a topic that was read
        // twice.
        if (lane.parts().subList(0, lane.parts().size() - 1).stream().anyMatch(part -> part.log() == log)) {
            return;
        }
        // A plain restore may find a checkpoint that is newer than the last one that is known to be complete.
        Collection<Moment> candidates = result.checkpoint() != null || kind.toTime
                ? List.of(moment)
                : history.moments.tailMap(moment.time()).values();
        for (String group : moment.partitions().get(log).offsets().keySet()) {
            GroupPosition position = lane.groups().get(group);
            List<Long> right = candidates.stream()
                    .filter(each -> each.partitions().containsKey(log))
                    .map(each -> each.partitions().get(log).offsets().get(group))
                    .map(offset -> lane.records().stream()
                            .filter(record -> record.log() != log || record.offset() < offset)
                            .count())
                    .toList();
            require(position != null, "The group %s is not set", group);
            require(
                    right.contains(position.ordinal())
                            || (position.doubt().isPresent() && position.ordinal() < Collections.max(right)),
                    "%s should have read %s",
                    position,
                    right);
            life.count(GROUP_SET);
        }
    }

    static void require(boolean condition, String format, Object... arguments) {
        if (!condition) {
            throw new AssertionError(format.formatted(arguments));
        }
    }
}
