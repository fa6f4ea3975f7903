package io.logreel.core.replay;

import io.logreel.core.Parse;
import io.logreel.storage.Archive;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CheckpointStatus;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.OptionalLong;
import java.util.TreeSet;

/**
 * The checkpoint that a replay is to stop at, as a user names it.
 *
 * @param id empty for the newest complete exactly-once one
 */
public record CheckpointChoice(OptionalLong id) {
    private static final int LISTED = 5;

    public static CheckpointChoice parse(String text) {
        String word = Parse.word(text);
        if (!word.matches("latest|[0-9]{1,18}")) {
            throw Parse.expected("latest, or an id from 'logreel ls --checkpoints'", text);
        }
        return new CheckpointChoice(
                word.equals("latest") ? OptionalLong.empty() : OptionalLong.of(Long.parseLong(word)));
    }

    /** @param time it must have been taken at or before this */
    Checkpoint find(Archive archive, Selection selection, long time) throws IOException {
        Checkpoints checkpoints = archive.checkpoints();
        NavigableSet<Long> candidates = id.isPresent()
                ? checkpoints.times().subSet(id.getAsLong(), true, id.getAsLong(), true)
                : checkpoints.times(Checkpoint.Kind.EXACTLY_ONCE);
        for (long candidate : new TreeSet<>(candidates).headSet(time, true).descendingSet()) {
            Checkpoint checkpoint = checkpoints
                    .read(candidate)
                    .filter(found -> covers(found, selection))
                    .orElse(null);
            CheckpointStatus status = checkpoint == null ? null : statusOf(checkpoint, checkpoints, selection);
            if (checkpoint != null && status != null && status.isComplete()) {
                return checkpoint;
            }
            if (status != null && id.isPresent()) {
                throw new ArchiveException("The checkpoint %d is %s: %s."
                        .formatted(candidate, Parse.nameOf(status.state()), status.reason()));
            }
        }
        String problem = "The archive has no %s of these topics%s. %s"
                .formatted(
                        id.isPresent() ? "checkpoint " + id.getAsLong() : "complete exactly-once checkpoint",
                        time == Long.MAX_VALUE ? "" : " at or before " + Instant.ofEpochMilli(time),
                        describeOthers(checkpoints));
        if (id.isPresent()) {
            throw new SelectionException(problem);
        }
        throw new ArchiveException(problem);
    }

    /** Transactions tie an exactly-once checkpoint's topics together. Of another, only the selected topics' keys matter. */
    private static CheckpointStatus statusOf(Checkpoint checkpoint, Checkpoints checkpoints, Selection selection)
            throws IOException {
        if (checkpoint.isExactlyOnce() || !checkpoints.status(checkpoint).isComplete()) {
            return checkpoints.statusOfKind(checkpoint);
        }
        return checkpoints.statusOfKind(new Checkpoint(
                checkpoint.time(),
                checkpoint.topics().stream()
                        .filter(topic -> selection.includes(topic.name()))
                        .toList()));
    }

    private static boolean covers(Checkpoint checkpoint, Selection selection) {
        List<String> names =
                checkpoint.topics().stream().map(Checkpoint.Topic::name).toList();
        return names.containsAll(selection.topics()) && names.stream().anyMatch(selection::includes);
    }

    private static String describeOthers(Checkpoints checkpoints) throws IOException {
        List<String> others = new ArrayList<>();
        for (long time :
                checkpoints.times().descendingSet().stream().limit(LISTED).toList()) {
            Checkpoint other = checkpoints.read(time).orElse(null);
            if (other != null) {
                CheckpointStatus status = checkpoints.statusOfKind(other);
                others.add("%d (%s, %s%s)"
                        .formatted(
                                time,
                                Parse.nameOf(other.kind()),
                                Parse.nameOf(status.state()),
                                status.isComplete() ? "" : ": " + status.reason()));
            }
        }
        return others.isEmpty()
                ? "It has no checkpoints at all."
                : "Its newest ones are " + String.join(", ", others)
                        + ". 'logreel ls --checkpoints' lists them all, and any complete one can be named by its id.";
    }
}
