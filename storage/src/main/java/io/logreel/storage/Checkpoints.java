package io.logreel.storage;

import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.internal.metadata.CheckpointsFolder;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CheckpointStatus;
import io.logreel.storage.model.DamageException;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;

/**
 * An archive's checkpoints. A checkpoint's status is not stored but worked out from the partitions, so it is right
 * whoever wrote them, and after any crash. This object remembers what it has read of them until {@link #refresh}. For one
 * thread.
 */
public final class Checkpoints {
    /** Of those that are kept only for being some topic's newest complete one. */
    private static final int MAX_KEPT_FOR_TOPICS = 50;

    private final CheckpointsFolder folder;
    private final CheckpointCheck check;

    Checkpoints(ArchiveFolder archive) {
        this.folder = new CheckpointsFolder(archive);
        this.check = new CheckpointCheck(archive);
    }

    /** The times of those that are kept, which are their ids. */
    public NavigableSet<Long> times() throws IOException {
        return folder.times();
    }

    /** Empty if it is not kept any more. */
    public Optional<Checkpoint> read(long time) throws IOException {
        return folder.read(time);
    }

    /** Whether its group offsets can be used with all of the archive's records, so that no input is missed. */
    public CheckpointStatus status(Checkpoint checkpoint) throws IOException {
        return check.status(checkpoint);
    }

    /**
     * Whether it can be restored as what its kind says. That takes its compacted topics' keys as they were then, and for an
     * exactly-once one all of its records untouched.
     */
    public CheckpointStatus statusOfKind(Checkpoint checkpoint) throws IOException {
        CheckpointStatus status = status(checkpoint);
        return status.isComplete() ? check.statusAsEnd(checkpoint) : status;
    }

    /** Whether one of a checkpoint's topics was compacted when that was taken. */
    public boolean wasCompacted(Checkpoint.Topic topic) throws IOException {
        return check.wasCompacted(topic);
    }

    /** A clause, if that is so and segments were purged whose offsets Kafka still had then. */
    public Optional<String> purgedKeys(Checkpoint checkpoint, Checkpoint.Topic topic) throws IOException {
        return check.purgedKeys(checkpoint, topic);
    }

    /** The times of those of one kind. */
    public NavigableSet<Long> times(Checkpoint.Kind kind) throws IOException {
        return folder.times(kind);
    }

    /** Has later calls take in what has been archived since. */
    public void refresh() {
        check.refresh();
    }

    /** The newest complete one that was taken after this time. It passes over damaged ones, which verify reports. */
    public Optional<Checkpoint> newestCompleteAfter(long time) throws IOException {
        return newestComplete(times().tailSet(time, false));
    }

    private Optional<Checkpoint> newestComplete(NavigableSet<Long> times) throws IOException {
        for (long candidate : times.descendingSet()) {
            Optional<Checkpoint> found = readIfComplete(candidate);
            if (found.isPresent()) {
                return found;
            }
        }
        return Optional.empty();
    }

    /** Durably adds one, and thins out the older ones. Returns it with the time that it is kept under. */
    public Checkpoint add(Checkpoint checkpoint) throws IOException {
        long time = folder.add(checkpoint);
        thin(checkpoint.kind());
        return new Checkpoint(
                time, checkpoint.topics(), checkpoint.kind(), checkpoint.whyNotExact(), checkpoint.others());
    }

    /** However far archiving falls behind, and whoever else adds checkpoints, a topic keeps its newest complete one. */
    private void thin(Checkpoint.Kind kind) throws IOException {
        NavigableSet<Long> times = times(kind);
        check.forgetAllBut(times());
        NavigableSet<Long> surplus = CheckpointsFolder.surplus(times);
        if (surplus.isEmpty()) {
            return;
        }
        refresh();
        Set<String> covered = new HashSet<>();
        newestComplete(times.tailSet(surplus.last(), false)).ifPresent(newest -> covered.addAll(generationsOf(newest)));
        int kept = 0;
        for (long time : surplus.descendingSet()) {
            if (kept < MAX_KEPT_FOR_TOPICS
                    && covered.addAll(
                            readIfComplete(time).map(Checkpoints::generationsOf).orElse(List.of()))) {
                kept++;
            } else {
                folder.delete(time);
            }
        }
    }

    Optional<Checkpoint> readIfComplete(long time) throws IOException {
        if (check.isStillIncomplete(time)) {
            return Optional.empty();
        }
        try {
            Checkpoint checkpoint = read(time).orElse(null);
            return checkpoint != null && status(checkpoint).isComplete() ? Optional.of(checkpoint) : Optional.empty();
        } catch (DamageException reportedByVerify) {
            return Optional.empty();
        }
    }

    private static List<String> generationsOf(Checkpoint checkpoint) {
        return checkpoint.topics().stream().map(Checkpoint.Topic::folderName).toList();
    }
}
