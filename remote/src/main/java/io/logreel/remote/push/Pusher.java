package io.logreel.remote.push;

import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.Owner;
import io.logreel.remote.format.PackCheck;
import io.logreel.remote.format.Versions;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.Archive;
import io.logreel.storage.model.PushState;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongConsumer;

/** Makes a remote's versions, and keeps each archive's {@link PushState} up to date. For one thread. */
public final class Pusher {
    private static final int PUSH_ATTEMPTS = 4;

    private final RemoteUrl url;
    private final ObjectStore store;
    private final Versions versions;
    private final PackCheck packs;
    private final InstantSource clock;

    public Pusher(RemoteUrl url, ObjectStore store, Versions versions, InstantSource clock) {
        this.url = url;
        this.store = store;
        this.versions = versions;
        this.packs = new PackCheck(store);
        this.clock = clock;
    }

    public static Optional<PushState> stateOf(Archive archive, RemoteUrl url) throws IOException {
        return PushRecord.stateOf(archive, url);
    }

    public boolean isClaimed() throws IOException {
        return store.getStart(Owner.KEY, 1).isPresent();
    }

    public PushResult push(Archive archive, PushOptions options) throws IOException {
        for (int attempt = 0; attempt < PUSH_ATTEMPTS; attempt++) {
            long startedAt = clock.millis();
            PushRecord record = new PushRecord(archive, url);
            PushBase base = PushBase.find(
                    versions,
                    record.before(),
                    packs.isDue(startedAt),
                    new Digests(archive.id()).archive(),
                    options.recipients());
            if (base.manifest().isEmpty() && record.before().version() > 0) {
                throw record.vanished();
            }
            Set<String> lost = packs.lost(base.manifest(), startedAt);
            // A prune deletes the packs of a version that is no longer the latest.
            if (!lost.isEmpty()
                    && base.manifest().isPresent()
                    && versions.latestNumber()
                            != base.manifest().get().version().number()) {
                continue;
            }
            try {
                Push.Done done = new Push(store, versions, clock, archive, options)
                        .run(base, lost, Optional.empty(), () -> record.beforeVersion(base.lineage()))
                        .orElse(null);
                if (done != null) {
                    return record.done(done, base.lineage(), startedAt, packs.checkedAt());
                }
            } catch (DamagedObjectException e) {
                throw record.unusable(e);
            }
        }
        throw new RemoteException(
                "Another writer keeps making the next version of " + url + " first. Let only one push to it.");
    }

    public PushResult commit(RemoteArchive changed, RemoteChange change, LongConsumer progress) throws IOException {
        return new Push(
                        store,
                        versions,
                        clock,
                        changed.archive(),
                        new PushOptions(changed.version().recipients(), true, progress))
                .run(
                        new PushBase(Optional.of(changed.manifest()), new Lineage(PushRecord.none(url), false), null),
                        Set.of(),
                        Optional.of(new PartitionChange(change, changed.unchanged())),
                        () -> {})
                .orElseThrow(() -> new RemoteException("A push to " + url
                        + " came in between, so NOTHING was changed. Stop what pushes to it, and run this again."))
                .result();
    }

    /** Notes that the archive is a new copy of this version, so that it can be pushed here again. */
    public void pulled(Archive archive, Manifest manifest) throws IOException {
        new PushRecord(archive, url).pulled(manifest);
    }

    public Lineage lineageOf(Archive archive, long latest) throws IOException {
        return Lineage.of(new PushRecord(archive, url).before(), versions, latest);
    }
}
