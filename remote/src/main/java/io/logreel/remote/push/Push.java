package io.logreel.remote.push;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.Owner;
import io.logreel.remote.format.Pack;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.format.Version;
import io.logreel.remote.format.Versions;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.storage.Archive;
import io.logreel.storage.model.PushState;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One attempt at making the next version from an archive. */
final class Push {

    static final String COMMAND = "push";

    private static final int NAMED_PACKS = 10;

    /**
     * What a push goes by.
     *
     * @param replace whether it takes the archive's side where that does not continue the remote
     * @param afterDamage whether it builds on an earlier version than the latest
     * @param change if the archive is the last version itself, after maintenance
     */
    record Terms(
            Lineage lineage,
            boolean replace,
            boolean afterDamage,
            Set<String> lostPacks,
            Optional<PartitionChange> change) {}

    /**
     * @param sealedEnds as {@link PushState} has them
     * @param whole whether all of the version's packs are there
     */
    record Done(PushResult result, Map<String, Long> sealedEnds, boolean whole) {}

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

    /**
     * Empty if another writer has made that version first.
     *
     * @param lostPacks the names of those that are not there
     * @param beforeVersion runs when only the manifest is left to write
     */
    Optional<Done> run(
            PushBase base, Set<String> lostPacks, Optional<PartitionChange> change, Upload.Preparation beforeVersion)
            throws IOException {
        Optional<Manifest> previous = base.manifest();
        Version last = previous.map(Manifest::version).orElse(null);
        PushBase.Damage damage = base.damage();
        if (last != null) {
            checkOwner(
                    last.archive().equals(digests.archive()), last.recipients().encrypts());
        }
        Terms terms = termsOf(base, lostPacks, change);
        try (Upload upload = new Upload(store, previous, digests, options, this::claim)) {
            ArchivePush walk = new ArchivePush(archive, upload, terms);
            walk.run();
            if (damage != null) {
                checkNothingIsLost(damage, terms, walk, upload.next());
            }
            boolean whole = lostPacks.isEmpty() || sendAgain(upload, walk, lostPacks);
            boolean erasing =
                    change.filter(made -> made.change() == RemoteChange.ERASE).isPresent();
            boolean newKeys = last != null && !last.recipients().equals(options.recipients());
            if (last != null
                    && damage == null
                    && !newKeys
                    && upload.next().equals(upload.before())
                    && !(erasing && hasUnusedRecords(upload.next()))) {
                return Optional.of(new Done(
                        new PushResult(last, false, 0, walk.problems(), walk.warnings()), walk.sealedEnds(), whole));
            }
            PackMerger.run(upload, options.recipients(), erasing);
            long sent = upload.finish();
            if (change.isPresent()) {
                checkRewritten(walk.problems(), erasing && hasUnusedRecords(upload.next()));
            }
            if (newKeys) {
                walk.warnings().add(describeNewKeys(upload.next()));
            }
            Version version =
                    describe(last, change.map(made -> made.change().command()).orElse(COMMAND), upload.next());
            beforeVersion.run();
            return versions.add(previous, version, upload.next())
                    ? Optional.of(new Done(
                            new PushResult(version, true, sent, walk.problems(), walk.warnings()),
                            walk.sealedEnds(),
                            whole))
                    : Optional.empty();
        }
    }

    private Terms termsOf(PushBase base, Set<String> lostPacks, Optional<PartitionChange> change)
            throws RemoteException {
        PushBase.Damage damage = base.damage();
        if (damage != null && !damage.onlyPushed() && !options.replace()) {
            throw damage.refusal("");
        }
        return new Terms(
                base.lineage(), options.replace(), damage != null && damage.losesVersions(), lostPacks, change);
    }

    /** Unless it is told to, a push passes over damaged versions only if the next one has all that they had. */
    private static void checkNothingIsLost(PushBase.Damage damage, Terms terms, ArchivePush walk, Contents next)
            throws RemoteException {
        if (terms.afterDamage()
                && !terms.replace()
                && !(walk.problems().isEmpty() && terms.lineage().isAllIn(next))) {
            throw damage.refusal(
                    walk.problems().isEmpty() ? "" : " " + walk.problems().get(0));
        }
        walk.warnings().add(damage.warning());
    }

    /** False if some of what the lost packs held cannot be had. */
    private boolean sendAgain(Upload upload, ArchivePush walk, Set<String> lostPacks) throws IOException {
        Set<String> needed = new TreeSet<>(lostPacks);
        needed.retainAll(upload.next().usedBytes().keySet());
        PackMerger.move(upload, needed);
        Map<String, Long> used = upload.next().usedBytes();
        Map<Boolean, List<String>> stillNeeded = needed.stream().collect(Collectors.partitioningBy(used::containsKey));
        List<String> sent = stillNeeded.getOrDefault(false, List.of());
        List<String> lost = new ArrayList<>(stillNeeded.getOrDefault(true, List.of()));
        // Segments have been given up already.
        List<String> givenUp = lost.stream()
                .filter(name -> options.replace() && upload.before().pack(name).kind() == Pack.Kind.HISTORY)
                .toList();
        if (lost.removeAll(givenUp)) {
            Set<String> packs = Set.copyOf(givenUp);
            upload.next().files().values().removeIf(file -> file.isIn(packs));
            walk.warnings()
                    .add(
                            "The remote has lost " + urlsOf(givenUp)
                                    + ". The new version lacks the checkpoints, and snapshots of groups or ACLs, that were only there.");
        }
        if (!sent.isEmpty()) {
            walk.warnings()
                    .add("The remote has lost " + urlsOf(sent)
                            + ". The new version has those bytes again, and earlier versions lack them.");
        }
        if (!lost.isEmpty()) {
            walk.problems()
                    .add(
                            0,
                            "The remote has lost " + urlsOf(lost)
                                    + ", with bytes that the archive cannot send again. Put a copy back if there is one. 'logreel verify' on the remote names what is affected. 'logreel push --replace' gives that up, in the topics that the archive has.");
            walk.limitSealedEnds(Set.copyOf(lost));
        }
        return lost.isEmpty();
    }

    private String urlsOf(List<String> packs) {
        return packs.stream()
                        .limit(NAMED_PACKS)
                        .map(name -> store.urlOf(Pack.FOLDER + name))
                        .collect(Collectors.joining(", "))
                + (packs.size() > NAMED_PACKS ? " and " + (packs.size() - NAMED_PACKS) + " more" : "");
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
                last == null ? Versions.UNKNOWN_ID : last.id(),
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
        ByteBuffer owner = new Owner(digests.archive(), options.recipients().encrypts()).toBytes();
        byte[] found = store.getStart(Owner.KEY, Owner.MAX_BYTES).orElse(null);
        if (found == null && !store.create(Owner.KEY, owner)) {
            found = store.getStart(Owner.KEY, Owner.MAX_BYTES).orElse(new byte[0]);
        }
        if (found != null) {
            Owner claimed = Owner.parse(found);
            checkOwner(claimed.archive().equals(digests.archive()), claimed.encrypted());
        }
        if (overwrites(owner)) {
            throw new RemoteException(
                    "The server of " + store.urlOf("")
                            + " ignores If-None-Match, so two writers could overwrite each other's versions. Nothing was pushed. Bucket versioning is a likely cause: Ceph 16 ignores the header once that is on. Use a bucket without versioning, or a server that has conditional writes.");
        }
    }

    private boolean overwrites(ByteBuffer owner) throws RemoteException {
        try {
            return store.putIfAbsent(Owner.KEY, owner);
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
