package io.logreel.connect.source;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.common.ConfigValidator;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.PartitionReader;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.ReplayRequest;
import io.logreel.core.replay.TargetPlan;
import io.logreel.core.replay.TimeRange;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.storage.OffsetStorageReader;
import org.jspecify.annotations.Nullable;

/** How Connect remembers how far one archived partition has been replayed into one topic. */
final class SourceOffset {
    private static final String OFFSET = "offset";
    private static final String BOUNDS = "bounds";
    private static final String CHECKPOINT = "checkpoint";
    private static final String RETAINED = "retained";
    private static final String SKIPPED = "skipped";
    private static final String COMPACTED = "compacted";
    private static final String COMPLETE = "complete";

    private final PartitionPlan plan;
    private final Map<String, String> key;
    private final long compacted;

    /** What is stored with each offset, so that a later run can tell whether it means the same records. */
    private final Map<String, Object> meant = new HashMap<>();

    SourceOffset(UUID archiveId, PartitionPlan plan, LiveTopic target, ReplayPlan whole) throws IOException {
        this.plan = plan;
        this.key = keyOf(archiveId, plan.partition(), target);
        Bounds bounds = plan.bounds();
        meant.put(BOUNDS, bounds.offsets().from() + " " + bounds.fromTime() + " " + bounds.toTime());
        whole.checkpoint().ifPresent(checkpoint -> meant.put(CHECKPOINT, checkpoint.time()));
        whole.retainedAt().ifPresent(id -> meant.put(RETAINED, id));
        this.compacted = plan.snapshot().damage().isEmpty()
                ? plan.partition().compactedHistory().offsets().to()
                : 0;
        if (compacted > 0) {
            // The offset is noted before the records go, so only their count shows that they have.
            meant.put(COMPACTED, compacted + " " + plan.snapshot().countBefore(compacted));
        }
        if (!bounds.skipped().isEmpty()) {
            meant.put(
                    SKIPPED, bounds.skipped().stream().map(TimeRange::toString).collect(Collectors.joining(",")));
        }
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

    /** The checkpoint that said what was retained when an earlier run wrote into these topics, if one has. */
    static Optional<Long> retainedAt(
            OffsetStorageReader offsets, Archive archive, ReplayRequest request, Cluster cluster) throws IOException {
        List<ArchivedTopic> topics = archive.topics(request.selection()::includes);
        Map<String, LiveTopic> targets = cluster.describe(
                topics.stream().map(topic -> request.target().of(topic.name())).collect(Collectors.toSet()));
        List<Map<String, String>> keys = new ArrayList<>();
        for (ArchivedTopic topic : topics) {
            LiveTopic target = targets.get(request.target().of(topic.name()));
            if (target != null) {
                topic.partitions().forEach(partition -> keys.add(keyOf(archive.id(), partition, target)));
            }
        }
        return offsets.offsets(keys).values().stream()
                .filter(Objects::nonNull)
                .map(stored -> numberIn(stored, RETAINED))
                .filter(id -> id > 0)
                .findAny();
    }

    /** The line of config with which a connector goes by the checkpoint that it has stored this for. */
    static String howToGoOn(Map<String, ?> stored) {
        long checkpoint = numberIn(stored, CHECKPOINT);
        long retainedAt = numberIn(stored, RETAINED);
        if (checkpoint == 0 && retainedAt == 0) {
            return "Remove the keys checkpoint and retained";
        }
        return "Set "
                + (checkpoint == 0
                        ? ConfigValidator.line(SourceSettings.RETAINED_AT.key(), retainedAt)
                        : ConfigValidator.line(CHECKPOINT, checkpoint) + " and "
                                + ConfigValidator.line(RETAINED, retainedAt > 0));
    }

    Map<String, String> key() {
        return key;
    }

    /** Connect stores this only once the broker has acknowledged the record, so {@code complete} can be trusted. */
    Map<String, ?> at(long offset, boolean last) {
        Object bounds = requireNonNull(meant.get(BOUNDS));
        if (meant.size() == 1 && !last) {
            return Map.of(OFFSET, offset, BOUNDS, bounds);
        }
        Map<String, Object> stored = new HashMap<>(meant);
        stored.put(OFFSET, offset);
        if (last) {
            stored.put(COMPLETE, true);
        }
        return stored;
    }

    /** Where to go on from. Throws if going on would leave out records without a word. */
    long resumeOffset(@Nullable Map<String, ?> stored) throws IOException {
        if (stored == null) {
            return 0;
        }
        long resume = lastOffset(stored) + 1;
        // An offset that a user has set says nothing of what was meant.
        if (stored.containsKey(BOUNDS)) {
            checkSameRecords(stored);
        }
        if (resume < compacted
                && stored.containsKey(BOUNDS)
                && !Objects.equals(stored.get(COMPACTED), meant.get(COMPACTED))
                && !Boolean.TRUE.equals(stored.get(COMPLETE))) {
            throw new ConnectException(
                    "Retention has compacted %s up to offset %d since it was replayed up to offset %d, so going on could leave out tombstones. Use a new target topic."
                            .formatted(plan.partition(), compacted, resume - 1));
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
        if (stored.get(BOUNDS) instanceof String earlier && !earlier.equals(meant.get(BOUNDS))) {
            checkNothingPassedOver(earlier, resume);
        }
        return resume;
    }

    private void checkSameRecords(Map<String, ?> stored) {
        long checkpoint = numberIn(stored, CHECKPOINT);
        long retainedAt = numberIn(stored, RETAINED);
        Object skipped = stored.get(SKIPPED);
        if (checkpoint != numberIn(meant, CHECKPOINT) || retainedAt != numberIn(meant, RETAINED)) {
            throw new ConnectException(
                    "This connector has replayed %s %s, and cannot go on in another way without leaving out or adding records. %s, or use a new target topic."
                            .formatted(
                                    plan.partition(),
                                    checkpoint > 0
                                            ? "up to the checkpoint " + checkpoint
                                            : retainedAt > 0
                                                    ? "as retained at the checkpoint " + retainedAt
                                                    : "without a checkpoint",
                                    howToGoOn(stored)));
        }
        if (!Objects.equals(skipped, meant.get(SKIPPED))) {
            String key = SourceSettings.SKIP_TIME.key();
            throw new ConnectException(
                    "This connector has replayed %s with other times left out. %s, or use a new target topic."
                            .formatted(
                                    plan.partition(),
                                    skipped == null
                                            ? "Remove the key " + key
                                            : "Set " + ConfigValidator.line(key, skipped)));
        }
    }

    private static long numberIn(Map<String, ?> stored, String field) {
        return stored.get(field) instanceof Number number ? number.longValue() : 0;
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
