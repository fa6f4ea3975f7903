package io.logreel.remote.push;

import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.Owner;
import io.logreel.remote.format.Packs;
import io.logreel.remote.format.RemoteAccess;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.format.Version;
import io.logreel.remote.read.History;
import io.logreel.remote.read.PackCheck;
import io.logreel.remote.write.FileKind;
import io.logreel.remote.write.PushOptions;
import io.logreel.remote.write.PushResult;
import io.logreel.remote.write.Resending;
import io.logreel.remote.write.Upload;
import io.logreel.storage.Archive;
import io.logreel.storage.model.PushState;
import java.io.IOException;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** One attempt at making the next version from an archive. */
final class Push {
    /**
     * What a push goes by.
     *
     * @param replace whether it takes the archive's side where that does not continue the remote
     * @param afterDamage whether it builds on an earlier version than the latest
     */
    record Terms(Lineage lineage, boolean replace, boolean afterDamage, Set<String> lostPacks) {
        boolean givesUpLostPacks() {
            return replace && !lostPacks.isEmpty();
        }
    }

    /**
     * @param sealedEnds as {@link PushState} has them
     * @param whole whether all of the version's packs are there
     */
    record Done(PushResult result, Map<String, Long> sealedEnds, boolean whole) {}

    private final RemoteAccess remote;
    private final History history;
    private final Archive archive;
    private final Digests digests;
    private final PushOptions options;

    Push(RemoteAccess remote, History history, Archive archive, PushOptions options) {
        this.remote = remote;
        this.history = history;
        this.archive = archive;
        this.digests = new Digests(archive.id());
        this.options = options;
    }

    /**
     * Empty if another writer has come first.
     *
     * @param needed the packs that were just looked for, if any were
     * @param beforeVersion runs when only the manifest is left to write
     */
    Optional<Done> run(PushBase base, Set<String> needed, Set<String> lostPacks, Upload.Preparation beforeVersion)
            throws IOException {
        Version last = base.contents().version();
        PushBase.Damage damage = base.damage();
        Owner owner = new Owner(digests.archive(), options.recipients().encrypts());
        if (last.number() > 0) {
            owner.checkIs(Owner.of(last), remote.store());
        }
        if (damage != null && !damage.onlyPushed() && !options.replace()) {
            throw damage.refusal("");
        }
        Terms terms = new Terms(base.lineage(), options.replace(), damage != null && damage.losesVersions(), lostPacks);
        boolean newKeys = last.number() > 0 && !last.recipients().equals(options.recipients());
        Set<String> resent = new HashSet<>(lostPacks);
        needed.stream().filter(pack -> isForOtherKeys(pack, last)).forEach(resent::add);
        try (Upload upload = new Upload(
                        remote, base.contents(), history, digests, options, () -> owner.claim(remote.store()))
                .resuming()) {
            Resending resending = new Resending(upload, resent, withoutMetadataKeys(needed));
            ArchivePush walk = new ArchivePush(archive, upload, resending, terms);
            walk.run();
            if (damage != null) {
                checkNothingIsLost(damage, terms, walk, upload);
            }
            resending.run();
            boolean whole = lostPacks.isEmpty() || reportLost(upload, walk, lostPacks);
            if (damage == null && !newKeys && base.contents().isStored() && !upload.hasChanges()) {
                return Optional.of(new Done(
                        new PushResult(last, false, 0, walk.problems(), walk.warnings()), walk.sealedEnds(), whole));
            }
            if (newKeys) {
                walk.warnings().add(describeNewKeys(upload, last));
            }
            return upload.commit(new Upload.Terms(Version.PUSH, false, true), beforeVersion)
                    .map(made -> new Done(
                            new PushResult(made.version(), true, upload.sentBytes(), walk.problems(), walk.warnings()),
                            walk.sealedEnds(),
                            whole));
        }
    }

    /** Unless it is told to, a push passes over damaged versions only if the next one has all that they had. */
    private static void checkNothingIsLost(PushBase.Damage damage, Terms terms, ArchivePush walk, Upload upload)
            throws IOException {
        if (terms.afterDamage()
                && !terms.replace()
                && !(walk.problems().isEmpty() && terms.lineage().isAllIn(upload))) {
            throw damage.refusal(
                    walk.problems().isEmpty() ? "" : " " + walk.problems().get(0));
        }
        walk.warnings().add(damage.warning());
    }

    /** False if some of what the lost packs held could not be sent again. */
    private boolean reportLost(Upload upload, ArchivePush walk, Set<String> lostPacks) throws IOException {
        if (options.replace() && giveUpHistory(upload, lostPacks)) {
            walk.warnings()
                    .add(
                            "The new version lacks the checkpoints, and snapshots of groups or ACLs, that were only in packs which the remote has lost.");
        }
        Set<String> needed = stillNeeded(upload);
        Set<String> lost = new TreeSet<>(lostPacks);
        lost.retainAll(needed);
        if (lost.size() < lostPacks.size()) {
            walk.warnings()
                    .add("The remote has lost "
                            + Resending.urlsOf(
                                    remote.store(),
                                    lostPacks.stream()
                                            .filter(pack -> !lost.contains(pack))
                                            .toList())
                            + ". The new version does without, and earlier versions lack those bytes.");
        }
        if (!lost.isEmpty()) {
            walk.problems()
                    .add(
                            0,
                            "The remote has lost " + Resending.urlsOf(remote.store(), lost)
                                    + ", with bytes that the archive cannot send again. Put a copy back if there is one. 'logreel verify' on the remote names what is affected. 'logreel push --replace' gives that up, in the topics that the archive has.");
            walk.limitSealedEnds(lost);
        }
        return lost.isEmpty();
    }

    /** Segments have been given up already. */
    private boolean giveUpHistory(Upload upload, Set<String> lostPacks) throws IOException {
        boolean any = false;
        for (String id : upload.ids()) {
            Folder folder = upload.next(id);
            Set<String> lost = new HashSet<>();
            for (Map.Entry<String, RemoteFile> file : folder.files().entrySet()) {
                if (FileKind.of(file.getKey()) == FileKind.HISTORY && history.anyIn(Map.ofEntries(file), lostPacks)) {
                    lost.add(file.getKey());
                }
            }
            if (!lost.isEmpty()) {
                Folder rest = folder.without(lost::contains);
                upload.put(id, rest.files().keySet().equals(Set.of(Folder.NAME)) ? Folder.EMPTY : rest);
                any = true;
            }
        }
        return any;
    }

    private Set<String> stillNeeded(Upload upload) throws IOException {
        upload.flush();
        return PurgeLimits.neededBy(
                        archive,
                        upload.ids(),
                        upload::next,
                        history,
                        options.replace() || PackCheck.isSmall(upload.base()))
                .keys();
    }

    private boolean isForOtherKeys(String pack, Version last) {
        return pack.startsWith(Packs.FIRST_FORMAT)
                ? !last.recipients().keys().equals(options.recipients().keys())
                : !Packs.isFor(pack, options.recipients());
    }

    /** Format 1 had no such keys, and kept indexes in the packs of their logs. */
    private Set<String> withoutMetadataKeys(Set<String> packs) {
        return options.recipients().metadataKeys().isEmpty()
                ? Set.of()
                : packs.stream()
                        .filter(pack -> pack.startsWith(Packs.FIRST_FORMAT))
                        .collect(Collectors.toSet());
    }

    private String describeNewKeys(Upload upload, Version last) throws IOException {
        if (last.recipients().keys().equals(options.recipients().keys())) {
            return "The remote has other keys for its metadata now. That holds for what the archive has, and not for earlier versions.";
        }
        boolean all = PackCheck.isSmall(upload.base())
                && stillNeeded(upload).stream().noneMatch(pack -> isForOtherKeys(pack, last));
        return "The remote has new recipients. Earlier versions still need an earlier key"
                + (all ? "." : ", and so does this one, for what the archive no longer has.");
    }
}
