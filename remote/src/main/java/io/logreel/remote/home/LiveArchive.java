package io.logreel.remote.home;

import static java.util.Objects.requireNonNull;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Owner;
import io.logreel.remote.format.Packs;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.format.RemoteAccess;
import io.logreel.remote.format.Version;
import io.logreel.remote.read.BlockCache;
import io.logreel.remote.read.History;
import io.logreel.remote.read.NoKeyException;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.write.PushOptions;
import io.logreel.remote.write.Upload;
import io.logreel.storage.Archive;
import io.logreel.storage.TailArchive;
import io.logreel.storage.home.SharedArchive;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.ChangedException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** A remote that is the archive, as one of its writers sees it. It makes the archive if the remote has none. For one thread. */
public final class LiveArchive implements SharedArchive, Closeable {
    private static final Upload.Terms TERMS = new Upload.Terms(Version.PUSH, true, false);

    private final RemoteAccess remote;
    private final WriterKeys keys;
    private final Optional<UUID> expectedId;
    private final int packSize;
    private final TailArchive disk;
    private @Nullable RemoteArchive version;
    private boolean claimed;
    private volatile boolean closed;

    /**
     * It sends no request yet. It closes the store when it is closed.
     *
     * @param scratch it makes a folder of its own in this one, and deletes that when it is closed
     */
    public LiveArchive(RemoteAccess remote, WriterKeys keys, Optional<UUID> expectedId, Path scratch)
            throws IOException {
        this(remote, keys, expectedId, scratch, Packs.MAX_SIZE);
    }

    public LiveArchive(RemoteAccess remote, WriterKeys keys, Optional<UUID> expectedId, Path scratch, int packSize)
            throws IOException {
        this.remote = remote;
        this.keys = keys;
        this.expectedId = expectedId;
        this.packSize = packSize;
        this.disk = new TailArchive(scratch);
    }

    /** Only once {@link #refresh} has worked. */
    @Override
    public Archive archive() {
        return version().archive();
    }

    @Override
    public void refresh() throws IOException {
        moveTo(remote.versions().readLatest());
    }

    @Override
    public void synchronize() throws IOException {
        if (version != null && !version.changedFolders().isEmpty()) {
            try (Upload upload = upload()) {
                new SmallChanges(upload, archive()).add(version().changedFolders());
                if (upload.hasChanges() && !commit(upload)) {
                    throw new ChangedException(
                            "Another writer has changed the same topics or checkpoints in " + remote.url() + " first.");
                }
            } finally {
                version().moveTo(version().contents());
            }
        }
        refresh();
    }

    /** Whether its latest version was made by such writers. It creates nothing. */
    public boolean isHome() throws IOException {
        return remote.versions().readLatest().manifest().isHome();
    }

    /** Any thread may call this. A push in progress ends at its next block. */
    public void cancel() {
        closed = true;
    }

    @Override
    public void close() throws IOException {
        try (ObjectStore store = remote.store();
                disk;
                RemoteArchive open = version) {
            version = null;
        }
    }

    /**
     * Like {@link #refresh}, and sees that the version's own objects are still intact. If not, and it has read them before, the
     * next version is written whole.
     *
     * @return a sentence on such damage
     */
    Optional<String> readAgain() throws IOException {
        claimed = false;
        long latest = remote.versions().latestNumber();
        Contents known =
                remote.versions().known(latest).filter(any -> version != null).orElse(null);
        if (known == null) {
            refresh();
            latest = version().version().number();
            known = version().contents();
        }
        try {
            moveTo(remote.versions().readAgain(latest));
            return Optional.empty();
        } catch (RemoteException e) {
            if (!(e instanceof DamagedObjectException damage)
                    || remote.versions().latestNumber() != latest) {
                refresh();
                return Optional.empty();
            }
            moveTo(known.inPlaceOf(known.version()));
            try (Upload upload = upload()) {
                commit(upload);
            }
            refresh();
            return Optional.of(damage.problem());
        }
    }

    RemoteAccess remote() {
        return remote;
    }

    TailArchive disk() {
        return disk;
    }

    RemoteArchive version() {
        return requireNonNull(version, "The remote has not been read yet");
    }

    /** Of changes to the version that it shows. */
    Upload upload() {
        return upload(version().contents(), version().history(), version().digests(), () -> {
            if (!claimed) {
                ownerOf(version().digests()).claim(remote.store());
                claimed = true;
            }
        });
    }

    /** False if another writer has come first. */
    boolean commit(Upload upload) throws IOException {
        return upload.commit(TERMS, this::checkOpen).isPresent();
    }

    private Upload upload(Contents base, History history, Digests digests, Upload.Preparation preparation) {
        return new Upload(
                remote,
                base,
                history,
                digests,
                new PushOptions(
                        keys.recipientsAfter(base.version().recipients()), false, packSize, bytes -> checkOpen()),
                preparation);
    }

    private void moveTo(Contents contents) throws IOException {
        if (contents.version().number() == 0) {
            create();
            contents = remote.versions().readLatest();
        }
        Owner found = Owner.of(contents.version());
        if (version != null) {
            ownerOf(version.digests()).checkIs(found, remote.store());
            version.moveTo(contents);
            return;
        }
        if (found.encrypted() != keys.recipients().encrypts()
                || expectedId
                        .filter(id -> !new Digests(id).archive().equals(found.archive()))
                        .isPresent()) {
            throw misfit(found);
        }
        try {
            version = new RemoteArchive(remote, contents, keys.identity(), disk.scratch(), true);
        } catch (NoKeyException e) {
            throw new ArchiveException(
                    e.getMessage()
                            + " A writer needs a key that opens the remote's metadata. To give it one, push the archive's folder with --encrypt-metadata-to and that key's public one.",
                    e);
        }
        disk.belongTo(archive().id());
    }

    private ArchiveException misfit(Owner found) {
        try {
            new Owner(found.archive(), keys.recipients().encrypts()).checkIs(found, remote.store());
            return new ArchiveException(remote.url() + " holds another archive than " + expectedId.orElseThrow() + ".");
        } catch (RemoteException e) {
            return new ArchiveException(String.valueOf(e.getMessage()), e);
        }
    }

    /** The version comes before the claim. A claim alone would be of an archive that nobody has. */
    private void create() throws IOException {
        if (version != null || expectedId.isPresent() || Owner.hasClaimed(remote.store())) {
            if (remote.versions().latestNumber() > 0) {
                return;
            }
            throw new RemoteException(
                    remote.url()
                            + " has no versions, though it has had an archive or is expected to. See whether it is mounted, or is on another server. For a new archive, give a new remote.");
        }
        disk.belongTo(UUID.randomUUID());
        Digests digests = new Digests(disk.archive().id());
        try (BlockCache none = new BlockCache(remote.store(), Identity.NONE, Recipients.NONE);
                Upload upload = upload(Contents.NONE, new History(none), digests, () -> {})) {
            upload.add(FolderName.ROOT, List.of(disk.archive().committedFiles().identity()));
            if (commit(upload)) {
                ownerOf(digests).claim(remote.store());
            } else if (remote.versions().latestNumber() == 0) {
                throw new RemoteException(remote.url() + " lists no version, and refuses the first. Try again.");
            }
        }
    }

    private Owner ownerOf(Digests digests) {
        return new Owner(digests.archive(), keys.recipients().encrypts());
    }

    private void checkOpen() {
        if (closed) {
            throw new CancellationException();
        }
    }
}
