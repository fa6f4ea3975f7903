package io.logreel.remote.write;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.RemoteAccess;
import io.logreel.remote.format.Versions;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.Workers;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;

/**
 * Makes one writer's changes the next version. Each change continues a folder as the writer's base has it, and that is the
 * fence: where other writers have made versions since, it takes the next number only if they have left those folders alone.
 */
final class VersionRace {
    private static final int MAX_ROUNDS = 500;
    private static final Duration MAX_PAUSE = Duration.ofSeconds(1);

    /** Further behind than this, it compares the folders themselves. */
    private static final int MAX_CHANGES_READ = 400;

    /** Whether the writer's change to a folder still holds, where others may have changed that. */
    interface Fence {
        boolean holds(String id, Folder base, Folder now);
    }

    private final RemoteAccess remote;
    private final Versions versions;
    private final Contents base;
    private final Set<String> changed;
    private final Fence fence;
    private final long objectsNumber;

    /** @param objectsNumber what the writer's objects are named for */
    VersionRace(RemoteAccess remote, Contents base, Set<String> changed, Fence fence, long objectsNumber) {
        this.fence = fence;
        this.remote = remote;
        this.versions = remote.versions();
        this.base = base;
        this.changed = changed;
        this.objectsNumber = objectsNumber;
    }

    /**
     * Empty if it has lost. It may also have won, if a prune has made that impossible to tell.
     *
     * @param after gives the writer's version, to follow another
     */
    Optional<Manifest> run(UnaryOperator<Manifest> after) throws IOException {
        Manifest last = base.manifest();
        Manifest offered = null;
        boolean created = false;
        for (int round = 0; round < MAX_ROUNDS; round++) {
            long begunAtNanos = System.nanoTime();
            long latest = Math.max(versions.latestNumber(), offered == null ? 0 : offered.number());
            if (offered != null && created && latest == offered.number()) {
                return Optional.of(offered);
            }
            if (latest != last.number()) {
                List<Versions.Change> newer = changesAfter(last, latest);
                if (offered != null
                        && !newer.isEmpty()
                        && newer.get(0)
                                .manifest()
                                .version()
                                .id()
                                .equals(offered.version().id())) {
                    return Optional.of(offered);
                }
                if (offered != null && created) {
                    withdrawIfNoVersion(offered);
                    return Optional.empty();
                }
                last = canFollow(last, newer, latest).orElse(null);
            }
            if (last == null || last.floor().number() > objectsNumber) {
                return Optional.empty();
            }
            offered = after.apply(last);
            created = versions.offer(offered, changed);
            if (!created) {
                pause(round, System.nanoTime() - begunAtNanos);
            }
        }
        throw new RemoteException(
                "Other writers keep making the next version of " + remote.url() + " first. Have them push less often.");
    }

    /** Only one of the writers that try at once can win, and the others' requests slow it down. */
    private static void pause(int round, long roundNanos) {
        LockSupport.parkNanos(
                ThreadLocalRandom.current().nextLong(Math.min(MAX_PAUSE.toNanos(), round * roundNanos) + 1));
    }

    /** Empty unless each of them can be read, and names the one before it. */
    private List<Versions.Change> changesAfter(Manifest last, long latest) throws IOException {
        if (latest - last.number() > MAX_CHANGES_READ) {
            return List.of();
        }
        List<Versions.Change> newer = new ArrayList<>();
        String previous = last.version().id();
        for (Optional<Versions.Change> change : Workers.map(
                LongStream.rangeClosed(last.number() + 1, latest).boxed().toList(), versions::change)) {
            if (change.isEmpty()
                    || !change.get().manifest().version().previous().equals(previous)) {
                return List.of();
            }
            newer.add(change.get());
            previous = change.get().manifest().version().id();
        }
        return newer;
    }

    /** Gives the latest if the writer's changes hold on top of it. */
    private Optional<Manifest> canFollow(Manifest last, List<Versions.Change> newer, long latest) throws IOException {
        if (!base.isStored() || base.manifest().number() == 0 || latest < last.number()) {
            return Optional.empty();
        }
        List<String> suspects = changed.stream()
                .filter(id -> newer.isEmpty()
                        || newer.stream()
                                .anyMatch(change -> change.mayHaveChanged().test(id)))
                .toList();
        if (!newer.isEmpty() && suspects.isEmpty()) {
            return Optional.of(newer.get(newer.size() - 1).manifest());
        }
        Contents now;
        try {
            now = versions.readLatest();
        } catch (DamagedObjectException reportedByTheNextAttempt) {
            return Optional.empty();
        }
        if (!now.isStored() || !now.version().archive().equals(base.version().archive())) {
            return Optional.empty();
        }
        for (String id : now.version().number() == latest ? suspects : changed) {
            if (!fence.holds(id, base.folder(id), now.folder(id))) {
                return Optional.empty();
            }
        }
        return Optional.of(now.manifest());
    }

    private void withdrawIfNoVersion(Manifest offered) throws IOException {
        try {
            if (versions.isLeftByStalledWriter(offered.version())) {
                remote.store().delete(Versions.keyOf(offered.number()));
            }
        } catch (ObjectStore.DeniedException leftToTheNextPrune) {
            // No reader takes it for a version.
        }
    }
}
