package io.logreel.remote;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Floor;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.Packs;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.format.StoredObject;
import io.logreel.remote.format.Version;
import io.logreel.remote.format.Versions;
import io.logreel.remote.read.BlockCache;
import io.logreel.remote.read.History;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.Workers;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Deletes old versions, and then the objects that only they needed.
 *
 * <p>An object that is named for a number below the oldest kept version's {@link Floor}, and that this version does not have,
 * is never needed again. The exception is a version that was made after damage, from an earlier one. The damaged one may have
 * been put back since, so the latest's objects always stay.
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
    private final Set<String> walked = ConcurrentHashMap.newKeySet();
    private boolean lostNodes;
    private boolean isHome;
    private int objects;
    private long bytes;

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
        KeySet needed = new KeySet();
        if (oldest > 0) {
            mark(numbers.get(0), needed);
        }
        // Before anything is deleted, so that it is known to be readable. In place of one that is not, an earlier one
        // stays.
        Manifest kept = mark(numbers.get(oldest), needed);
        while (kept == null && !lostNodes && ++oldest < numbers.size()) {
            Version earlier = versions.describeIfIntact(numbers.get(oldest)).orElse(null);
            kept = earlier == null || versions.isLeftByStalledWriter(earlier) ? null : mark(earlier.number(), needed);
        }
        if (kept == null || lostNodes) {
            return new Result(0, 0, 0, numbers.get(numbers.size() - 1), refusals);
        }
        List<ObjectStore.Listed> dropped = new ArrayList<>();
        for (int index = numbers.size() - 1; index > oldest; index--) {
            Optional<String> refusal = delete(manifests.get(index));
            if (refusal.isPresent()) {
                refusals.add(refusal.get() + " That version and the later ones are kept.");
                kept = mark(numbers.get(firstVersionFrom(numbers, index)), needed);
                break;
            }
            dropped.add(manifests.get(index));
        }
        if (kept != null) {
            deleteUnused(kept, needed, keep, now);
        }
        return new Result(
                dropped.size(),
                objects,
                bytes + dropped.stream().mapToLong(ObjectStore.Listed::size).sum(),
                kept == null ? numbers.get(numbers.size() - 1 - dropped.size()) : kept.number(),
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

    /** Adds the objects that a version needs. Null if it cannot be read. */
    private @Nullable Manifest mark(long number, KeySet needed) throws IOException {
        try {
            Contents contents = versions.read(number);
            contents.manifest().indexes().forEach(index -> needed.add(index.key()));
            isHome |= contents.manifest().isHome();
            markPacks(contents, needed);
            return contents.manifest();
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

    private void markPacks(Contents contents, KeySet needed) throws IOException {
        try (BlockCache nodes = new BlockCache(store, Identity.NONE, Recipients.NONE)) {
            History history = new History(nodes);
            Workers.map(contents.ids(), id -> {
                history.walk(contents.folder(id), OffsetRange.ALL, (name, extent) -> {
                    needed.add(extent.pack());
                    // Two versions share most of their runs.
                    return !name.isEmpty() || walked.add(extent.block().toString());
                });
                return id;
            });
        } catch (DamagedObjectException e) {
            lostNodes = true;
            refusals.add(
                    e.problem() + " Nothing is deleted, since it names packs that version "
                            + contents.version().number()
                            + " needs. Put back a good copy, or run 'logreel push', and prune with a --keep that drops the earlier versions.");
        }
    }

    private void deleteUnused(Manifest oldest, KeySet needed, Duration keep, long now) throws IOException {
        for (String folder : Stream.concat(Packs.FOLDERS.stream(), Stream.of(Packs.DRAFTS, Manifest.INDEXES))
                .toList()) {
            deleteAll(
                    folder,
                    object -> StoredObject.versionOf(object.key())
                                    < oldest.floor().number()
                            && !needed.contains(object.key()));
        }
        long partialBefore =
                now - (isHome ? PARTIAL_AGE.toMillis() : Math.min(keep.toMillis(), PARTIAL_AGE.toMillis()));
        deleteAll(ObjectStore.PARTIAL, object -> object.modifiedAt() <= partialBefore);
    }

    private void deleteAll(String folder, Predicate<ObjectStore.Listed> unused) throws IOException {
        store.forEachPage(folder, page -> {
            List<ObjectStore.Listed> chosen = page.stream().filter(unused).toList();
            List<Optional<String>> outcomes = Workers.map(chosen, this::delete);
            for (int i = 0; i < chosen.size(); i++) {
                outcomes.get(i).ifPresent(refusals::add);
                objects += outcomes.get(i).isEmpty() ? 1 : 0;
                bytes += outcomes.get(i).isEmpty() ? chosen.get(i).size() : 0;
            }
        });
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
