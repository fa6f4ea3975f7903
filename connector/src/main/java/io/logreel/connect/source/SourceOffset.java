package io.logreel.connect.source;

import io.logreel.connect.common.ConfigValidator;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.PartitionReader;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.TargetPlan;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.storage.OffsetStorageReader;
import org.jspecify.annotations.Nullable;

/** How Connect remembers how far one archived partition has been replayed into one topic. */
final class SourceOffset {
    private static final String OFFSET = "offset";
    private static final String BOUNDS = "bounds";
    private static final String CHECKPOINT = "checkpoint";
    private static final String COMPLETE = "complete";

    private final PartitionPlan plan;
    private final Map<String, String> key;
    private final String bounds;
    private final long checkpoint;

    /** @param checkpoint the id of the one that the replay stops at, or 0 */
    SourceOffset(UUID archiveId, PartitionPlan plan, LiveTopic target, long checkpoint) {
        this.checkpoint = checkpoint;
        this.plan = plan;
        this.key = keyOf(archiveId, plan.partition(), target);
        this.bounds = plan.bounds().offsets().from() + " " + plan.bounds().fromTime() + " "
                + plan.bounds().toTime();
    }

    /** One entry, as Connect compares keys as JSON text and the order of several would change between runs. */
    static Map<String, String> keyOf(UUID archiveId, ArchivedPartition partition, LiveTopic target) {
        return Map.of("replay", "%s of %s into %s %s".formatted(partition, archiveId, target.name(), target.id()));
    }

    static long lastOffset(Map<String, ?> stored) {
        if (stored.get(OFFSET) instanceof Number offset
                && offset.longValue() >= -1
                && offset.longValue() < Long.MAX_VALUE) {
            return offset.longValue();
        }
        throw new ConnectException(
                "A stored offset needs the field \"offset\", the last archived offset that was replayed, but is "
                        + Printable.quote(stored.toString()));
    }

    /** Whether Connect has stored that every record of the plan's partitions is in these topics. */
    static boolean areAllComplete(
            OffsetStorageReader offsets, UUID archiveId, ReplayPlan plan, Map<String, LiveTopic> topics)
            throws IOException {
        Map<Map<String, String>, PartitionPlan> parts = new HashMap<>();
        for (TargetPlan target : plan.targets()) {
            LiveTopic topic = topics.get(target.name());
            if (topic == null) {
                return false;
            }
            target.partitions().forEach(part -> parts.put(keyOf(archiveId, part.partition(), topic), part));
        }
        Map<Map<String, String>, Map<String, Object>> stored = offsets.offsets(parts.keySet());
        if (stored.values().stream().anyMatch(offset -> offset != null && !Boolean.TRUE.equals(offset.get(COMPLETE)))) {
            return false;
        }
        for (Map.Entry<Map<String, String>, PartitionPlan> part : parts.entrySet()) {
            Map<String, Object> offset = stored.get(part.getKey());
            try (PartitionReader rest =
                    new PartitionReader(part.getValue(), offset == null ? 0 : lastOffset(offset) + 1)) {
                if (rest.hasNext()) {
                    return false;
                }
            }
        }
        return true;
    }

    Map<String, String> key() {
        return key;
    }

    /** Connect stores this only once the broker has acknowledged the record, so {@code complete} can be trusted. */
    Map<String, ?> at(long offset, boolean last) {
        if (checkpoint > 0) {
            return last
                    ? Map.of(OFFSET, offset, BOUNDS, bounds, CHECKPOINT, checkpoint, COMPLETE, true)
                    : Map.of(OFFSET, offset, BOUNDS, bounds, CHECKPOINT, checkpoint);
        }
        return last ? Map.of(OFFSET, offset, BOUNDS, bounds, COMPLETE, true) : Map.of(OFFSET, offset, BOUNDS, bounds);
    }

    /** Where to go on from. Throws if going on would leave out records without a word. */
    long resumeOffset(@Nullable Map<String, ?> stored) throws IOException {
        if (stored == null) {
            return 0;
        }
        long resume = lastOffset(stored) + 1;
        long before = stored.get(CHECKPOINT) instanceof Number id ? id.longValue() : 0;
        if (before != checkpoint && stored.containsKey(BOUNDS)) {
            throw new ConnectException(
                    "This connector has replayed %s %s, and cannot go on to another end without leaving out or adding records. %s, or use a new target topic."
                            .formatted(
                                    plan.partition(),
                                    before == 0 ? "without a checkpoint" : "up to the checkpoint " + before,
                                    before == 0
                                            ? "Remove the key checkpoint"
                                            : "Set " + ConfigValidator.line(CHECKPOINT, before)));
        }
        OffsetRange purged = plan.bounds()
                .offsets()
                .intersect(new OffsetRange(resume, plan.snapshot().offsets().from()));
        if (!purged.isEmpty() && !Boolean.TRUE.equals(stored.get(COMPLETE))) {
            throw new ConnectException(
                    "%s of %s were purged from the archive before they were replayed. To go on without them, add %s."
                            .formatted(
                                    purged,
                                    plan.partition(),
                                    ConfigValidator.line(SourceSettings.FROM_OFFSET.key(), purged.to())));
        }
        if (stored.get(BOUNDS) instanceof String earlier && !earlier.equals(bounds)) {
            checkNothingPassedOver(earlier, resume);
        }
        return resume;
    }

    private void checkNothingPassedOver(String earlierBounds, long resume) throws IOException {
        long[] numbers = Stream.of(earlierBounds.split(" ", -1))
                .mapToLong(Long::parseLong)
                .toArray();
        Bounds earlier = new Bounds(OffsetRange.startingAt(numbers[0]), numbers[1], numbers[2]);
        try (RecordCursor cursor = plan.snapshot().read(plan.offsets().intersect(new OffsetRange(0, resume)))) {
            while (cursor.next()) {
                if (plan.bounds().includesTime(cursor.timestamp())
                        && !(earlier.offsets().contains(cursor.offset()) && earlier.includesTime(cursor.timestamp()))) {
                    throw new ConnectException(
                            ("This connector has replayed %s up to offset %d with a narrower range, and going on would leave out offset %d."
                                            + " Use a new connector name, or a new target topic.")
                                    .formatted(plan.partition(), resume - 1, cursor.offset()));
                }
            }
        }
    }
}
