package io.logreel.remote.format;

import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Finds lost packs by a listing. That takes a request for each thousand, so a writer that pushes again and again waits a
 * minute for each such request, and for each MiB of the index that is read again with it. For one thread.
 */
public final class PackCheck {
    private static final int PACKS_PER_REQUEST = 1000;
    private static final int INDEX_BYTES_PER_MINUTE = 1 << 20;
    private static final long MAX_MINUTES = 30;

    private final ObjectStore store;
    private Set<String> lost = Set.of();
    private long checkedAt = -1;
    private long pause;

    public PackCheck(ObjectStore store) {
        this.store = store;
    }

    /** By the name of each pack that is not there as it was sent, a clause. */
    public static Map<String, String> problems(ObjectStore store, Contents contents) throws RemoteException {
        Map<String, Long> sizes = store.list(Pack.FOLDER).stream()
                .collect(Collectors.toMap(ObjectStore.Listed::key, ObjectStore.Listed::size));
        Map<String, String> problems = new TreeMap<>();
        for (Pack pack : contents.packs().values()) {
            Long size = sizes.get(pack.object().key());
            if (size == null || size != pack.object().size()) {
                problems.put(
                        pack.name(),
                        size == null
                                ? "it is missing"
                                : "it has " + size + " bytes instead of "
                                        + pack.object().size());
            }
        }
        return problems;
    }

    public boolean isDue(long now) {
        return now < checkedAt || now - checkedAt >= pause;
    }

    public long checkedAt() {
        return checkedAt;
    }

    /** The names of the packs that were lost at the last check, which is made now if it is due. */
    public Set<String> lost(Optional<Manifest> latest, long now) throws RemoteException {
        if (isDue(now)) {
            Contents contents = latest.map(Manifest::contents).orElseGet(Contents::empty);
            lost = contents.packs().isEmpty()
                    ? Set.of()
                    : problems(store, contents).keySet();
            int indexBytes =
                    latest.flatMap(Manifest::index).map(StoredObject::size).orElse(0);
            checkedAt = now;
            pause = Duration.ofMinutes(Math.min(
                            MAX_MINUTES,
                            contents.packs().size() / PACKS_PER_REQUEST + indexBytes / INDEX_BYTES_PER_MINUTE))
                    .toMillis();
        }
        return lost;
    }
}
