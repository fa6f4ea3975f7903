package io.logreel.remote;

import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.storage.model.Mode;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Deletes old versions, and then the objects that only they needed.
 *
 * <p>A version has the objects of the one before it, and new ones that are named for its own number. So an object that
 * is named for the oldest kept version or an earlier one, and that this version does not have, is never needed again.
 * What a push in progress has sent is named for a later one.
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
        // Before anything is deleted, so that it is known to be readable.
        Manifest kept = versions.read(numbers.get(oldest));
        List<ObjectStore.Listed> dropped = new ArrayList<>();
        for (int index = numbers.size() - 1; index > oldest; index--) {
            Optional<String> refusal = delete(manifests.get(index));
            if (refusal.isPresent()) {
                refusals.add(refusal.get() + " That version and the later ones are kept.");
                kept = versions.read(numbers.get(firstVersionFrom(numbers, index)));
                break;
            }
            dropped.add(manifests.get(index));
        }
        List<ObjectStore.Listed> unused = unused(kept, now - Math.min(keep.toMillis(), PARTIAL_AGE.toMillis()));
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
                kept.version().number(),
                refusals);
    }

    /** The index of the oldest that was made after the time, or else of the latest. */
    private int oldestSince(List<Long> numbers, long time) throws RemoteException {
        int low = 0;
        int high = numbers.size() - 1;
        while (low < high) {
            int middle = (low + high + 1) >>> 1;
            if (versions.describe(numbers.get(middle))
                    .filter(version -> version.time() > time)
                    .isPresent()) {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        return low;
    }

    /** Passes over what a stalled writer has left under a freed number. */
    private int firstVersionFrom(List<Long> numbers, int from) throws RemoteException {
        for (int index = from; index > 0; index--) {
            Version candidate = versions.describe(numbers.get(index)).orElse(null);
            if (candidate != null && versions.isVersion(candidate)) {
                return index;
            }
        }
        return 0;
    }

    private List<ObjectStore.Listed> unused(Manifest oldest, long partialBefore) throws RemoteException {
        Set<String> needed = oldest.objects().stream().map(StoredObject::key).collect(Collectors.toSet());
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
