package io.logreel.core.replay;

import static java.util.Objects.requireNonNull;

import io.logreel.core.checkpoint.LastCheckpoints;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.text.Sentences;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Names the selected generations that a restore of what was retained leaves out, by the reason, in sentences. */
final class LeftOutTopics {
    /** Why a generation is left out, with the sentence that says so. */
    enum Reason {
        DELETED(
                "Leaving out what had been deleted by then: %s. To get one back, name it with --topic, and with --generation if the name was used again."),
        LATER("Leaving out what came after that checkpoint: %s."),
        /** An earlier release did not note which topics had been deleted, and an imported topic is in no checkpoint. */
        UNKNOWN(
                "The checkpoint does not have %s, which is therefore left out. Unless that was deleted, restore it on its own with --topic."),
        NOT_COVERED(
                "The checkpoint does not have %s, which the cluster had then or later. That is NOT restored. Restore it on its own, without --retained: with --topic, --generation if it has several, and --target-topic if its name is taken."),
        OTHER_CLUSTER(
                "That checkpoint is of another cluster than %s, which is NOT restored. If the earlier cluster is the one that was lost, add --retained-at with the id of its last checkpoint, from 'logreel ls --checkpoints'. Otherwise exclude those topics.");

        private final String sentence;

        Reason(String sentence) {
            this.sentence = sentence;
        }
    }

    private static final int NAMED = 20;

    /** A cluster that has been archived in another's place for this long is taken to have replaced it on purpose. */
    private static final Duration REPLACED_AFTER = Duration.ofDays(7);

    /** @param lastSeen the time of the last checkpoint that has it, or -1 */
    private record Generation(
            ArchivedTopic topic, RecordSummary records, boolean damaged, long archivedAt, long lastSeen) {
        String describe() {
            return String.format(
                            Locale.ROOT,
                            "%s (%,d %s",
                            topic,
                            records.count(),
                            records.count() == 1 ? "record" : "records")
                    + (damaged ? ", damaged" : "")
                    + (lastSeen < 0
                            ? ")"
                            : ", last seen " + Instant.ofEpochMilli(lastSeen).truncatedTo(ChronoUnit.SECONDS) + ")");
        }

        @Nullable
        String clusterId() {
            return topic.metadata().clusterId();
        }
    }

    private final ReplayRequest request;
    private final LastCheckpoints last;
    private final Checkpoint newest;
    private final Map<String, ArchivedTopic> chosen = new HashMap<>();
    private final Set<String> clusters = new HashSet<>();
    private final Map<String, Long> lastSeenByCluster = new HashMap<>();
    private final Map<Reason, List<Generation>> byReason = new EnumMap<>(Reason.class);

    LeftOutTopics(Archive archive, ReplayRequest request, RetainedChoice choice, LastCheckpoints last)
            throws IOException {
        this.request = request;
        this.last = last;
        this.newest = choice.newest().orElseThrow();
        for (RetainedChoice.Chosen each : choice.all()) {
            chosen.put(each.topic().name(), each.topic());
            Optional.ofNullable(each.topic().metadata().clusterId()).ifPresent(clusters::add);
        }
        Selection selection = request.selection();
        List<Generation> leftOut = new ArrayList<>();
        for (ArchivedTopic topic : selection.generations() == Generations.Named.UNSPECIFIED
                ? archive.topics(selection::includes)
                : selection.find(archive)) {
            ArchivedTopic instead = chosen.get(topic.name());
            // An earlier generation with the same id is the same topic, as it was read before.
            if (instead == null
                    || topic.generation() > instead.generation()
                    || !Objects.equals(
                            topic.metadata().topicId(), instead.metadata().topicId())) {
                leftOut.add(read(topic));
            }
        }
        leftOut.forEach(each -> lastSeenByCluster.merge(String.valueOf(each.clusterId()), each.lastSeen(), Math::max));
        for (Generation each : leftOut) {
            Reason reason = reasonFor(each);
            if (reason == Reason.DELETED || each.damaged() || each.records().count() > 0) {
                byReason.computeIfAbsent(reason, any -> new ArrayList<>()).add(each);
            }
        }
    }

    /** A sentence for each of these reasons that applies. The most recent come first, since those may be the mistake. */
    List<String> describe(Reason... reasons) {
        return Stream.of(reasons)
                .filter(byReason::containsKey)
                .map(reason -> reason.sentence.formatted(Sentences.some(
                        requireNonNull(byReason.get(reason)).stream()
                                .sorted(Comparator.comparingLong(Generation::lastSeen)
                                        .reversed())
                                .map(Generation::describe)
                                .toList(),
                        NAMED)))
                .toList();
    }

    private Reason reasonFor(Generation left) throws IOException {
        ArchivedTopic instead = chosen.get(left.topic().name());
        if (instead == null && left.topic().metadata().topicId() == null) {
            return Reason.UNKNOWN;
        }
        if (instead == null
                && newest.others().orElse(Set.of()).contains(left.topic().name())) {
            return Reason.NOT_COVERED;
        }
        boolean sameCluster = left.clusterId() == null || clusters.isEmpty() || clusters.contains(left.clusterId());
        if (isLater(left, instead)) {
            // Whoever names a checkpoint of one cluster does not want what another had afterwards.
            return request.stopsAtCheckpoint()
                            || (!sameCluster && request.retainedAt().isPresent())
                    ? Reason.LATER
                    : Reason.NOT_COVERED;
        }
        if (!sameCluster && wasLostWithItsCluster(left, instead)) {
            return Reason.OTHER_CLUSTER;
        }
        return instead != null || newest.others().isPresent() ? Reason.DELETED : Reason.UNKNOWN;
    }

    private boolean isLater(Generation left, @Nullable ArchivedTopic instead) {
        return instead != null
                ? left.topic().generation() > instead.generation()
                : (left.lastSeen() < 0 ? left.archivedAt() : left.lastSeen()) > newest.time();
    }

    /** An empty cluster that comes up in a lost one's place gets checkpoints too. A topic that was restored there has old records. */
    private boolean wasLostWithItsCluster(Generation left, @Nullable ArchivedTopic instead) throws IOException {
        if (left.lastSeen() < lastSeenByCluster.getOrDefault(String.valueOf(left.clusterId()), 0L)
                || newest.time() - left.lastSeen() > REPLACED_AFTER.toMillis()) {
            return false;
        }
        long oldest = instead == null ? -1 : read(instead).records().minTimestamp();
        return oldest < 0 || oldest > left.records().maxTimestamp();
    }

    private Generation read(ArchivedTopic topic) throws IOException {
        RecordSummary records = RecordSummary.EMPTY;
        boolean damaged = false;
        long archivedAt = -1;
        for (ArchivedPartition partition : topic.partitions()) {
            PartitionSnapshot snapshot = partition.snapshot();
            records = records.plus(snapshot.records());
            damaged |= !snapshot.damage().isEmpty();
            archivedAt = Math.max(archivedAt, snapshot.lastSegmentBegunAt());
        }
        return new Generation(
                topic,
                records,
                damaged,
                archivedAt,
                last.of(topic).map(seen -> seen.checkpoint().time()).orElse(-1L));
    }
}
