package io.logreel.remote;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.storage.Archive;
import io.logreel.storage.model.PushState;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One attempt at making the next version from an archive. */
final class Push {
    /** Says whose remote this is. It also shows whether the server refuses to overwrite. */
    static final String OWNER = "remote.json";

    private static final int MAX_OWNER_BYTES = 1024;

    /** @param sealedEnds as {@link PushState} has them */
    record Done(PushResult result, Map<String, Long> sealedEnds) {}

    private final ObjectStore store;
    private final Versions versions;
    private final InstantSource clock;
    private final Archive archive;
    private final Digests digests;
    private final PushOptions options;

    Push(ObjectStore store, Versions versions, InstantSource clock, Archive archive, PushOptions options) {
        this.clock = clock;
        this.store = store;
        this.versions = versions;
        this.archive = archive;
        this.digests = new Digests(archive.id());
        this.options = options;
    }

    /** Empty if another writer has made that version first. */
    Optional<Done> run(Optional<Manifest> previous, String madeBy, PartitionPush.Policy policy) throws IOException {
        Version last = previous.map(Manifest::version).orElse(null);
        if (last != null) {
            checkOwner(
                    last.archive().equals(digests.archive()), last.recipients().encrypts());
        }
        try (Upload upload = new Upload(store, previous, digests, options, this::claim)) {
            ArchivePush walk = new ArchivePush(archive, upload, policy);
            walk.run();
            boolean erasing = madeBy.equals(Remote.Change.ERASE.command());
            boolean newKeys = last != null && !last.recipients().equals(options.recipients());
            if (last != null
                    && !newKeys
                    && upload.next().equals(upload.before())
                    && !(erasing && hasUnusedRecords(upload.next()))) {
                return Optional.of(
                        new Done(new PushResult(last, false, 0, walk.problems(), walk.warnings()), walk.sealedEnds()));
            }
            PackMerger.run(upload, options.recipients(), erasing);
            long sent = upload.finish();
            if (policy == PartitionPush.Policy.MAINTAIN) {
                checkRewritten(walk.problems(), erasing && hasUnusedRecords(upload.next()));
            }
            if (newKeys) {
                walk.warnings().add(describeNewKeys(upload.next()));
            }
            Version version = describe(last, madeBy, upload.next());
            return versions.add(previous, version, upload.next())
                    ? Optional.of(new Done(
                            new PushResult(version, true, sent, walk.problems(), walk.warnings()), walk.sealedEnds()))
                    : Optional.empty();
        }
    }

    private static void checkRewritten(List<String> problems, boolean keepsErasedBytes) throws RemoteException {
        if (keepsErasedBytes || !problems.isEmpty()) {
            throw new RemoteException(
                    "The remote is left as it was, since some of its files could not be rewritten. Run 'logreel verify' on it. "
                            + String.join(" ", problems));
        }
    }

    private Version describe(@Nullable Version last, String madeBy, Contents contents) {
        return new Version(
                last == null ? 1 : last.number() + 1,
                Math.max(clock.millis(), last == null ? 0 : last.time()),
                madeBy,
                contents.files().values().stream().mapToLong(RemoteFile::length).sum(),
                Digests.randomId(),
                last == null ? "-" : last.id(),
                digests.archive(),
                options.recipients());
    }

    private static boolean hasUnusedRecords(Contents contents) {
        Map<String, Long> used = contents.usedBytes();
        return contents.packs().values().stream().anyMatch(pack -> PackMerger.hasUnusedRecords(pack, used));
    }

    private String describeNewKeys(Contents contents) {
        boolean all = contents.packs().values().stream()
                .allMatch(pack -> pack.recipients().equals(options.recipients().id()));
        return "The remote has new recipients. Earlier versions still need an earlier key"
                + (all ? "." : ", and so does this one, for what the archive no longer has.");
    }

    /** Before anything else is written, so that a listing that was wrongly empty cannot start a second remote over the first. */
    private void claim() throws RemoteException {
        String archiveField = "\"archive\":\"" + digests.archive() + "\"";
        ByteBuffer owner = ByteBuffer.wrap(("{\"format\":" + ManifestWriter.FORMAT + "," + archiveField
                        + ",\"encrypted\":" + options.recipients().encrypts() + "}\n")
                .getBytes(UTF_8));
        byte[] found = store.getStart(OWNER, MAX_OWNER_BYTES).orElse(null);
        if (found == null && !store.create(OWNER, owner)) {
            found = store.getStart(OWNER, MAX_OWNER_BYTES).orElse(new byte[0]);
        }
        if (found != null) {
            String text = new String(found, UTF_8);
            checkOwner(text.contains(archiveField), text.contains("\"encrypted\":true"));
        }
        if (overwrites(owner)) {
            throw new RemoteException(
                    "The server of " + store.urlOf("")
                            + " ignores If-None-Match, so two writers could overwrite each other's versions. Nothing was pushed. Bucket versioning is a likely cause: Ceph 16 ignores the header once that is on. Use a bucket without versioning, or a server that has conditional writes.");
        }
    }

    private boolean overwrites(ByteBuffer owner) throws RemoteException {
        try {
            return store.putIfAbsent(OWNER, owner);
        } catch (ObjectStore.DeniedException asGoodAsARefusal) {
            return false;
        }
    }

    private void checkOwner(boolean sameArchive, boolean encrypted) throws RemoteException {
        if (!sameArchive) {
            throw new RemoteException(
                    store.urlOf("")
                            + " is the remote of another archive. To carry on with that one, 'logreel pull' it into a new folder. Otherwise give this archive a remote of its own.");
        }
        if (encrypted != options.recipients().encrypts()) {
            throw new RemoteException(
                    store.urlOf("")
                            + (encrypted
                                    ? " is encrypted, so nothing is pushed to it without a public key. Give --encrypt-to, or remote.encrypt.to on the sink."
                                    : " is not encrypted, and its packs would stay readable. Push to a new remote to encrypt."));
        }
    }
}
