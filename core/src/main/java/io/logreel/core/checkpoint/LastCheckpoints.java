package io.logreel.core.checkpoint;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.DamageException;
import java.io.IOException;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The last that the cluster said of each generation, in a checkpoint that need not be complete. It reads back as far as it is asked. */
public final class LastCheckpoints {
    /** A generation in the newest checkpoint that has it. */
    public record Seen(Checkpoint checkpoint, Checkpoint.Topic part) {
        public long startOf(int partition) {
            return partition < part.partitions().size()
                    ? part.partitions().get(partition).from()
                    : 0;
        }
    }

    private final Checkpoints checkpoints;
    private final Iterator<Long> unread;
    private final Map<String, Seen> seen = new HashMap<>();
    private @Nullable Checkpoint newest;

    public LastCheckpoints(Checkpoints checkpoints) throws IOException {
        this.checkpoints = checkpoints;
        this.unread = checkpoints.times().descendingIterator();
    }

    public Optional<Seen> of(ArchivedTopic topic) throws IOException {
        String id = topic.metadata().topicId();
        while (id != null && !seen.containsKey(topic + " " + id) && unread.hasNext()) {
            try {
                checkpoints.read(unread.next()).ifPresent(this::add);
            } catch (DamageException reportedByVerify) {
                // An earlier one has to do.
            }
        }
        return Optional.ofNullable(seen.get(topic + " " + id));
    }

    /** Whether the newest checkpoint of all shows that the topic has been deleted since, or deleted and created again. */
    public boolean showDeleted(Seen earlier) {
        Checkpoint now = requireNonNull(newest);
        String name = earlier.part().name();
        if (now.time() == earlier.checkpoint().time()) {
            return false;
        }
        return now.topics().stream()
                .filter(part -> part.name().equals(name))
                .findAny()
                .map(part -> !part.topicId().equals(earlier.part().topicId()))
                .orElseGet(() ->
                        now.others().filter(others -> !others.contains(name)).isPresent());
    }

    /** Only the newest is held whole. */
    private void add(Checkpoint checkpoint) {
        newest = newest == null ? checkpoint : newest;
        for (Checkpoint.Topic part : checkpoint.topics()) {
            seen.computeIfAbsent(
                    part.folderName() + " " + part.topicId(),
                    any -> new Seen(
                            new Checkpoint(checkpoint.time(), List.of(), checkpoint.kind(), "", checkpoint.others()),
                            part));
        }
    }
}
