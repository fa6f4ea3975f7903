package io.logreel.wire.checkpoint;

import io.logreel.core.checkpoint.CutMethod;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** What the tails show of each transaction, and whether they show enough. */
final class TailTransactions {
    /** A transaction's records in one partition. */
    record Part(TopicPartition partition, Tail.Run run) {}

    private final Map<Tail.TransactionId, List<Part>> parts = new HashMap<>();

    /** By producer id, the epochs of its committed transactions. */
    private final Map<Long, NavigableSet<Integer>> committed = new HashMap<>();

    private final Set<Long> shownCurrent = new HashSet<>();
    private final Set<Tail.TransactionId> unended = new HashSet<>();

    /** @throws CutMethod.NoCutException if a producer is on the older protocol, under which epochs do not tell transactions apart */
    TailTransactions(Map<TopicPartition, Tail> tails) throws CutMethod.NoCutException {
        for (Map.Entry<TopicPartition, Tail> tail : tails.entrySet()) {
            Map<Long, NavigableMap<Long, Tail.Marker>> markers = new HashMap<>();
            for (Tail.Marker marker : tail.getValue().markers()) {
                markers.computeIfAbsent(marker.producerId(), any -> new TreeMap<>())
                        .put(marker.offset(), marker);
                if (marker.commit()) {
                    committed
                            .computeIfAbsent(marker.producerId(), any -> new TreeSet<>())
                            .add(marker.epoch() - 1);
                }
            }
            for (Tail.Run run : tail.getValue().runs()) {
                Tail.TransactionId id = run.transaction();
                if (id != null) {
                    parts.computeIfAbsent(id, any -> new ArrayList<>()).add(new Part(tail.getKey(), run));
                    note(
                            tail.getKey(),
                            id,
                            markers.getOrDefault(id.producerId(), Collections.emptyNavigableMap())
                                    .ceilingEntry(run.offsets().to()));
                }
            }
        }
    }

    List<Part> partsOf(Tail.TransactionId id) {
        return parts.getOrDefault(id, List.of());
    }

    boolean isCommitted(Tail.TransactionId id) {
        return committed
                .getOrDefault(id.producerId(), Collections.emptyNavigableSet())
                .contains(id.epoch());
    }

    /** The same producer's committed transaction before this one, if the tails have one. */
    Optional<Tail.TransactionId> previous(Tail.TransactionId id) {
        return Optional.ofNullable(committed
                        .getOrDefault(id.producerId(), Collections.emptyNavigableSet())
                        .lower(id.epoch()))
                .map(epoch -> new Tail.TransactionId(id.producerId(), epoch));
    }

    /**
     * Whether some records have the epoch of one of their producer's commit markers, and no marker of their own yet. They are
     * of its next transaction if it is on the current protocol, and may be of that very one if it is not.
     */
    boolean isAmbiguous() {
        return unended.stream()
                .anyMatch(id -> !shownCurrent.contains(id.producerId())
                        && isCommitted(new Tail.TransactionId(id.producerId(), id.epoch() - 1)));
    }

    private void note(TopicPartition partition, Tail.TransactionId id, Map.@Nullable Entry<Long, Tail.Marker> ending)
            throws CutMethod.NoCutException {
        if (ending == null) {
            unended.add(id);
        } else if (ending.getValue().epoch() == id.epoch()) {
            throw new CutMethod.NoCutException(
                    ("The producer with the id %d writes to %s with the older transaction protocol. "
                                    + "It needs a client of Kafka 4.0 or later, and the cluster needs transaction.version=2.")
                            .formatted(id.producerId(), partition),
                    false);
        } else if (ending.getValue().commit()) {
            shownCurrent.add(id.producerId());
        }
    }
}
