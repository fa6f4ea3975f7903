package io.logreel.remote;

import io.logreel.remote.format.Drafts;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.Pack;
import io.logreel.remote.format.StoredObject;
import io.logreel.remote.format.Version;
import io.logreel.remote.format.Versions;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.Workers;
import io.logreel.storage.model.Mode;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Deletes old versions, and then the objects that only they needed.
 *
 * <p>A version has the objects of the one before it, and new ones that are named for its own number. So an object that
 * is named for the oldest kept version or an earlier one, and that this version does not have, is never needed again.
 * What a push in progress has sent is named for a later one. The exception is a version that was made after damage,
 * from an earlier one. The damaged one may have been put back since, so the latest's objects always stay.
 */
public final class Prune {
    private static final Duration PARTIAL_AGE = Duration.ofHours(1);

    /**
     * What was deleted, or would be.
     *
     * @param objects besides the versions' manifests
     * @param refusals a sentence for each object that could not be
     */
    public record Result(int versions, int objects, long bytes, long oldestKept, List<String> refusals) {}

    private final ObjectStore store;
    private final Versions versions;
    private final Mode mode;
    private final List<String> refusals = new ArrayList<>();

    Prune(ObjectStore store, Versions versions, Mode mode) {
        this.store = store;
        this.versions = versions;
        this.mode = mode;
    }

    /** @param manifests newest first, and at least one */
    Result run(List<ObjectStore.Listed> manifests, Duration keep, long now) throws IOException {
        List<Long> numbers = manifests.stream()
                .map(listed -> Versions.numberOf(listed.key()))
                .toList();
        int oldest = firstVersionFrom(numbers, keep.isZero() ? 0 : oldestSince(numbers, now - keep.toMillis()));
        Set<String> needed = new HashSet<>();
        if (oldest > 0) {
            // With a reader of its own, so that two versions are not in the heap at once.
            addObjects(readIfIntact(new Versions(store), numbers.get(0)), needed);
        }
        // Before anything is deleted, so that it is known to be readable. In place of one that is not, an earlier one
        // stays.
        Manifest kept = readIfIntact(versions, numbers.get(oldest));
        while (kept == null && ++oldest < numbers.size()) {
            Version earlier = versions.describeIfIntact(numbers.get(oldest)).orElse(null);
            kept = earlier == null || versions.isLeftByStalledWriter(earlier)
                    ? null
                    : readIfIntact(versions, earlier.number());
        }
        if (kept == null) {
            return new Result(0, 0, 0, numbers.get(numbers.size() - 1), refusals);
        }
        List<ObjectStore.Listed> dropped = new ArrayList<>();
        for (int index = numbers.size() - 1; index > oldest; index--) {
            Optional<String> refusal = delete(manifests.get(index));
            if (refusal.isPresent()) {
                refusals.add(refusal.get() + " That version and the later ones are kept.");
                kept = readIfIntact(versions, numbers.get(firstVersionFrom(numbers, index)));
                break;
            }
            dropped.add(manifests.get(index));
        }
        List<ObjectStore.Listed> unused = kept == null
                ? List.of()
                : unused(kept, needed, now - Math.min(keep.toMillis(), PARTIAL_AGE.toMillis()));
        List<Optional<String>> outcomes = Workers.map(unused, this::delete);
        outcomes.forEach(outcome -> outcome.ifPresent(refusals::add));
        List<ObjectStore.Listed> deleted = IntStream.range(0, unused.size())
                .filter(index -> outcomes.get(index).isEmpty())
                .mapToObj(unused::get)
                .toList();
        return new Result(
                dropped.size(),
                deleted.size(),
                Stream.concat(dropped.stream(), deleted.stream())
                        .mapToLong(ObjectStore.Listed::size)
                        .sum(),
                kept == null
                        ? numbers.get(numbers.size() - 1 - dropped.size())
                        : kept.version().number(),
                refusals);
    }

    /** The index of the oldest that was made after the time, or else of the latest. */
    private int oldestSince(List<Long> numbers, long time) throws RemoteException {
        int low = 0;
        int high = numbers.size() - 1;
        while (low < high) {
            int middle = (low + high + 1) >>> 1;
            if (timeOf(numbers, middle) > time) {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        return low;
    }

    /** A damaged one is taken to be as old as the next. */
    private long timeOf(List<Long> numbers, int index) throws RemoteException {
        for (int next = index; next >= 0; next--) {
            try {
                return versions.describe(numbers.get(next)).map(Version::time).orElse(Long.MIN_VALUE);
            } catch (DamagedObjectException e) {
                // The next one may tell.
            }
        }
        return Long.MAX_VALUE;
    }

    private @Nullable Manifest readIfIntact(Versions reader, long number) throws RemoteException {
        try {
            return reader.read(number);
        } catch (DamagedObjectException e) {
            if (refusals.isEmpty()) {
                refusals.add(
                        "%s Version %d cannot be read, so the one before it is kept too, if there is any. Put back a good copy, or let 'logreel push' make a later version. Then it is pruned in its turn."
                                .formatted(e.problem(), number));
            }
            return null;
        }
    }

    /** Passes over what a stalled writer has left under a freed number. */
    private int firstVersionFrom(List<Long> numbers, int from) throws RemoteException {
        for (int index = from; index > 0; index--) {
            try {
                Version candidate = versions.describe(numbers.get(index)).orElse(null);
                if (candidate != null && !versions.isLeftByStalledWriter(candidate)) {
                    return index;
                }
            } catch (DamagedObjectException reportedWhenRead) {
                return index;
            }
        }
        return 0;
    }

    private List<ObjectStore.Listed> unused(Manifest oldest, Set<String> needed, long partialBefore)
            throws RemoteException {
        addObjects(oldest, needed);
        List<ObjectStore.Listed> unused = new ArrayList<>();
        for (String folder : List.of(Drafts.FOLDER, Pack.FOLDER, Manifest.INDEXES)) {
            store.list(folder).stream()
                    .filter(listed -> StoredObject.versionOf(listed.key())
                                    <= oldest.version().number()
                            && !needed.contains(listed.key()))
                    .forEach(unused::add);
        }
        store.list(ObjectStore.PARTIAL).stream()
                .filter(listed -> listed.modifiedAt() <= partialBefore)
                .forEach(unused::add);
        return unused;
    }

    private static void addObjects(@Nullable Manifest manifest, Set<String> keys) {
        if (manifest != null) {
            manifest.objects().forEach(object -> keys.add(object.key()));
        }
    }

    private Optional<String> delete(ObjectStore.Listed object) throws RemoteException {
        try {
            if (mode == Mode.EXECUTE) {
                store.delete(object.key());
            }
            return Optional.empty();
        } catch (ObjectStore.DeniedException e) {
            return Optional.of(String.valueOf(e.getMessage()));
        }
    }
}
