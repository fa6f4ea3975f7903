package io.logreel.cli.status;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CheckpointStatus;
import io.logreel.storage.model.DamageException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * What an archive's complete checkpoints show.
 *
 * @param byGeneration the time of the newest that has it
 * @param byKind the time of the newest that can be restored as that kind
 * @param whyNotLater why the newest checkpoint of all is not complete, as a clause
 * @param damage sentences
 */
record CompleteTimes(
        Map<String, Long> byGeneration,
        Map<Checkpoint.Kind, Long> byKind,
        Optional<String> whyNotLater,
        List<String> damage) {
    /** So many exactly-once checkpoints are tried. What makes one void mostly makes the earlier ones void too. */
    private static final int TRIED = 10;

    /** It reads back only until it has met every topic that came from a cluster. */
    static CompleteTimes of(Archive archive, List<ArchivedTopic> topics) throws IOException {
        Checkpoints checkpoints = archive.checkpoints();
        Map<String, String> ids = new HashMap<>();
        topics.forEach(topic ->
                Optional.ofNullable(topic.metadata().topicId()).ifPresent(id -> ids.put(topic.toString(), id)));
        Predicate<Checkpoint.Topic> wanted = part -> part.topicId().equals(ids.get(part.folderName()));
        Map<String, Long> byGeneration = new HashMap<>();
        Map<Checkpoint.Kind, Long> byKind = new EnumMap<>(Checkpoint.Kind.class);
        List<String> damage = new ArrayList<>();
        Optional<String> whyNotLater = Optional.empty();
        NavigableSet<Long> exact = checkpoints.times(Checkpoint.Kind.EXACTLY_ONCE);
        Set<Long> tried =
                new HashSet<>(exact.descendingSet().stream().limit(TRIED).toList());
        tried.addAll(checkpoints.times(Checkpoint.Kind.AT_LEAST_ONCE).descendingSet().stream()
                .limit(TRIED)
                .toList());
        for (long time : checkpoints.times().descendingSet()) {
            Checkpoint.Kind kind = exact.contains(time) ? Checkpoint.Kind.EXACTLY_ONCE : Checkpoint.Kind.AT_LEAST_ONCE;
            boolean needed = byGeneration.size() < ids.size() || (!byKind.containsKey(kind) && tried.contains(time));
            Checkpoint checkpoint = needed
                    ? read(checkpoints, time, damage)
                            .filter(found -> found.topics().stream().anyMatch(wanted))
                            .orElse(null)
                    : null;
            CheckpointStatus status = checkpoint == null ? null : checkpoints.status(checkpoint);
            if (checkpoint != null && status != null && status.isComplete()) {
                checkpoint.topics().stream()
                        .filter(wanted)
                        .forEach(part -> byGeneration.putIfAbsent(part.folderName(), time));
                if (!byKind.containsKey(kind)
                        && checkpoints.statusOfKind(checkpoint).isComplete()) {
                    byKind.put(kind, time);
                }
            } else if (status != null && byGeneration.isEmpty() && whyNotLater.isEmpty()) {
                whyNotLater = Optional.of(status.reason());
            }
        }
        return new CompleteTimes(byGeneration, byKind, whyNotLater, damage);
    }

    Optional<Long> of(ArchivedTopic topic) {
        return Optional.ofNullable(byGeneration.get(topic.toString()));
    }

    static Optional<Checkpoint> read(Checkpoints checkpoints, long time, List<String> damage) throws IOException {
        try {
            return checkpoints.read(time);
        } catch (DamageException e) {
            damage.add(String.valueOf(e.getMessage()));
            return Optional.empty();
        }
    }
}
