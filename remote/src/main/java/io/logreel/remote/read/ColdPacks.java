package io.logreel.remote.read;

import io.logreel.remote.format.Contents;
import io.logreel.remote.store.ColdObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.Workers;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Restoring from cold storage takes hours, so it names at once the packs that are there. Safe for several threads. */
final class ColdPacks {
    private static final int NAMED = 100;

    /** Only a read tells whether one has been restored. */
    private static final int MAX_TRIED = 2000;

    private final ObjectStore store;
    private final History history;
    private @Nullable RemoteException described;

    ColdPacks(ObjectStore store, History history) {
        this.store = store;
        this.history = history;
    }

    synchronized RemoteException describe(Contents contents, ColdObjectException first) throws IOException {
        if (described == null) {
            Set<String> packs = PackCheck.isSmall(contents)
                    ? new NeededPacks(history).addAll(contents).keys()
                    : Set.of();
            described = packs.isEmpty() || packs.size() > MAX_TRIED
                    ? new RemoteException(first.getMessage() + " 'logreel verify --quick' counts the others.")
                    : name(
                            contents,
                            Workers.map(packs, this::urlIfCold).stream()
                                    .flatMap(Optional::stream)
                                    .toList());
        }
        return described;
    }

    private static RemoteException name(Contents contents, List<String> urls) {
        return new RemoteException(
                "Version %d has objects in cold storage. Restore them with 'aws s3api restore-object', and try again: %s%s"
                        .formatted(
                                contents.version().number(),
                                urls.stream().limit(NAMED).collect(Collectors.joining(" ")),
                                urls.size() > NAMED ? " and " + (urls.size() - NAMED) + " more in that folder" : ""));
    }

    private Optional<String> urlIfCold(String pack) throws RemoteException {
        try {
            store.getStart(pack, 1);
            return Optional.empty();
        } catch (ColdObjectException e) {
            return Optional.of(store.urlOf(pack));
        }
    }
}
