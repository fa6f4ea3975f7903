package io.logreel.core.checkpoint;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CheckpointStatus;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Finds, for each of some generations, the newest complete checkpoint that has it. */
public final class CheckpointSearch {
    private final Map<String, Checkpoint.Topic> complete = new HashMap<>();
    private final Set<String> seen = new HashSet<>();
    private final List<String> damage = new ArrayList<>();
    private Optional<String> whyIncomplete = Optional.empty();

    /** @param ends by archived partition, how far its records are replayed */
    public CheckpointSearch(Archive archive, List<ArchivedTopic> topics, long time, Map<String, Long> ends)
            throws IOException {
        Map<String, ArchivedTopic> wanted = new HashMap<>();
        topics.stream()
                .filter(topic -> topic.metadata().topicId() != null)
                .forEach(topic -> wanted.put(topic.toString(), topic));
        Checkpoints checkpoints = archive.checkpoints();
        for (long id : checkpoints.times().headSet(time, true).descendingSet()) {
            if (wanted.isEmpty()) {
                break;
            }
            try {
                Checkpoint checkpoint = checkpoints.read(id).orElse(null);
                if (checkpoint != null) {
                    consider(checkpoints, checkpoint, wanted, ends);
                }
            } catch (DamageException e) {
                damage.add(String.valueOf(e.getMessage()));
                // It may have been any of these topics', and their snapshots must not pass for all that there is.
                seen.addAll(wanted.keySet());
                whyIncomplete = whyIncomplete.or(() -> Optional.of("its file is damaged"));
            }
        }
    }

    public Optional<Checkpoint.Topic> complete(ArchivedTopic topic) {
        return Optional.ofNullable(complete.get(topic.toString()));
    }

    /** Whether any checkpoint has the generation, complete or not. */
    public boolean hasAny(ArchivedTopic topic) {
        return seen.contains(topic.toString());
    }

    public boolean foundAny() {
        return !complete.isEmpty();
    }

    public Optional<String> whyIncomplete() {
        return whyIncomplete;
    }

    public List<String> damage() {
        return damage;
    }

    private void consider(
            Checkpoints checkpoints, Checkpoint checkpoint, Map<String, ArchivedTopic> wanted, Map<String, Long> ends)
            throws IOException {
        List<Checkpoint.Topic> parts = checkpoint.topics().stream()
                .filter(part -> wanted.containsKey(part.folderName())
                        && part.topicId()
                                .equals(wanted.get(part.folderName()).metadata().topicId()))
                .toList();
        if (parts.isEmpty()) {
            return;
        }
        parts.forEach(part -> seen.add(part.folderName()));
        CheckpointStatus status = checkpoints.status(checkpoint);
        Optional<String> lack = status.isComplete() ? notReplayed(checkpoint, ends) : Optional.of(status.reason());
        whyIncomplete = whyIncomplete.or(() -> lack);
        if (lack.isEmpty()) {
            for (Checkpoint.Topic part : parts) {
                complete.put(part.folderName(), part);
                wanted.remove(part.folderName());
            }
        }
    }

    private static Optional<String> notReplayed(Checkpoint checkpoint, Map<String, Long> ends) {
        for (Checkpoint.Topic part : checkpoint.topics()) {
            for (int number = 0; number < part.partitions().size(); number++) {
                String name = part.folderName() + "/partition-" + number;
                OffsetRange needed = part.partitions().get(number);
                long end = ends.getOrDefault(name, Long.MAX_VALUE);
                if (!needed.isEmpty() && end < needed.to()) {
                    return Optional.of("%s is replayed up to offset %d of %d".formatted(name, end, needed.to()));
                }
            }
        }
        return Optional.empty();
    }
}
