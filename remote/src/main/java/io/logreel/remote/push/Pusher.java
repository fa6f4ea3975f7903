package io.logreel.remote.push;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.format.RemoteAccess;
import io.logreel.remote.read.BlockCache;
import io.logreel.remote.read.History;
import io.logreel.remote.read.NeededPacks;
import io.logreel.remote.read.PackCheck;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.write.PushOptions;
import io.logreel.remote.write.PushResult;
import io.logreel.storage.Archive;
import io.logreel.storage.model.PushState;
import java.io.IOException;
import java.util.Optional;
import java.util.Set;

/** Makes a remote's versions from a folder, and keeps that archive's {@link PushState} up to date. For one thread. */
public final class Pusher {
    private static final int PUSH_ATTEMPTS = 4;

    private final RemoteAccess remote;
    private final PackCheck packs = new PackCheck();

    public Pusher(RemoteAccess remote) {
        this.remote = remote;
    }

    public static Optional<PushState> stateOf(Archive archive, RemoteUrl url) throws IOException {
        return PushRecord.stateOf(archive, url);
    }

    public PushResult push(Archive archive, PushOptions options) throws IOException {
        for (int attempt = 0; attempt < PUSH_ATTEMPTS; attempt++) {
            try (BlockCache nodes = new BlockCache(remote.store(), Identity.NONE, Recipients.NONE)) {
                Optional<PushResult> result = tryPush(archive, options, new History(nodes));
                if (result.isPresent()) {
                    return result.get();
                }
            }
        }
        throw new RemoteException("Another writer keeps making the next version of " + remote.url()
                + " first. Let only one folder push to it.");
    }

    /** Notes that the archive is a new copy of this version, so that it can be pushed here again. */
    public void pulled(Archive archive, Contents contents) throws IOException {
        new PushRecord(archive, remote.url()).pulled(contents);
    }

    public Lineage lineageOf(Archive archive, long latest) throws IOException {
        return Lineage.of(new PushRecord(archive, remote.url()).before(), remote.versions(), latest);
    }

    private Optional<PushResult> tryPush(Archive archive, PushOptions options, History history) throws IOException {
        long startedAt = remote.clock().millis();
        PushRecord record = new PushRecord(archive, remote.url());
        PushBase base = PushBase.find(
                remote.versions(),
                record.before(),
                packs.isDue(startedAt),
                new Digests(archive.id()).archive(),
                options.recipients());
        Contents contents = base.contents();
        if (contents.version().number() == 0 && record.before().version() > 0) {
            throw record.vanished();
        }
        Set<String> needed = Set.of();
        if (packs.isDue(startedAt)
                || options.replace()
                || !contents.version().recipients().equals(options.recipients())) {
            NeededPacks found = PurgeLimits.neededBy(archive, contents, history, options.replace());
            packs.run(remote.store(), contents, found, startedAt);
            needed = found.keys();
        }
        // A prune deletes the packs of a version that is no longer the latest.
        if (!packs.lost().isEmpty()
                && remote.versions().latestNumber() != contents.version().number()) {
            packs.forget();
            return Optional.empty();
        }
        try {
            Push.Done done = new Push(remote, history, archive, options)
                    .run(base, needed, packs.lost(), () -> record.beforeVersion(base.lineage()))
                    .orElse(null);
            if (done == null) {
                packs.forget();
                return Optional.empty();
            }
            PushResult result = record.done(done, base.lineage(), startedAt, packs.checkedAt());
            if (done.whole() && !packs.lost().isEmpty()) {
                packs.forget();
            }
            return Optional.of(result);
        } catch (DamagedObjectException e) {
            throw record.unusable(e);
        }
    }
}
