package io.logreel.remote.push;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.format.StoredObject;
import io.logreel.remote.format.Version;
import io.logreel.remote.format.Versions;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.RemoteException;
import io.logreel.storage.model.PushState;
import java.io.IOException;
import java.util.Collections;
import java.util.HashSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What the next version builds on: the latest one, or if that is lost or cannot be read, the newest that can.
 *
 * @param contents {@link Contents#NONE} if there is no version. After damage it has the latest's number and the other's contents.
 * @param damage null if the latest can be read
 */
record PushBase(
        Contents contents, Lineage lineage, @Nullable Damage damage) {
    /**
     * @param problem a sentence
     * @param intact the version whose contents are built on; 0 if there is none
     * @param onlyPushed whether the versions after that one hold nothing but what this archive has pushed
     */
    record Damage(String problem, long latest, long intact, boolean onlyPushed) {
        boolean losesVersions() {
            return intact != latest;
        }

        RemoteException refusal(String more) {
            return new DamagedObjectException(
                    "%s Nothing was pushed, since version %d may have records or removals that this archive lacks.%s Put back a good copy, or go on from %s with 'logreel push --replace', and then run any erase or purge of the remote again that came after it."
                            .formatted(problem, latest, more, source()));
        }

        String warning() {
            return "%s The new version is made from %s.%s"
                    .formatted(
                            problem,
                            source(),
                            onlyPushed ? "" : " Run any erase or purge of the remote again that came after it.");
        }

        private String source() {
            return intact == 0 ? "this archive alone" : "version " + intact + " and this archive";
        }
    }

    /** @param again whether to read the latest even if it is known */
    static PushBase find(Versions versions, PushState noted, boolean again, String archive, Recipients recipients)
            throws IOException {
        long latest = versions.latestNumber();
        if (latest == 0) {
            return new PushBase(Contents.NONE, new Lineage(noted, false), null);
        }
        Contents known = versions.known(latest).orElse(null);
        try {
            Contents contents = again ? versions.readAgain(latest) : versions.read(latest);
            return new PushBase(contents, Lineage.of(noted, versions, latest), lostVersions(noted, latest));
        } catch (DamagedObjectException e) {
            if (versions.latestNumber() != latest) {
                throw new RemoteException("Version " + latest + " was pruned while it was being read. Try again.");
            }
            return known != null
                    ? new PushBase(
                            known.inPlaceOf(known.version()),
                            Lineage.of(noted, versions, latest),
                            new Damage(e.problem(), latest, latest, true))
                    : before(versions, noted, e.problem(), standIn(versions, latest, archive, recipients));
        }
    }

    /** No push undoes what those removed, since readers have the earlier version already. */
    private static @Nullable Damage lostVersions(PushState noted, long latest) {
        return noted.version() <= latest
                ? null
                : new Damage(
                        "The remote had version %d, and now ends at version %d. Any erase or purge of it in between is undone."
                                .formatted(noted.version(), latest),
                        noted.version(),
                        latest,
                        true);
    }

    private static PushBase before(Versions versions, PushState noted, String problem, Version latest)
            throws IOException {
        boolean upToDate = noted.version() == latest.number() && noted.problem().isEmpty();
        boolean onlyPushed = upToDate && !Lineage.madeAnEarlier(noted, latest.number());
        Set<StoredObject> damagedIndexes = new HashSet<>();
        Contents intact = null;
        for (long number = latest.number(); intact == null && number > 0; number--) {
            try {
                Manifest header = versions.header(number).orElse(null);
                if (header == null || (number < latest.number() && versions.isLeftByStalledWriter(header.version()))) {
                    break;
                }
                boolean pushed = header.version().madeBy().equals(Version.PUSH);
                intact = number == latest.number() ? null : read(versions, header, damagedIndexes);
                onlyPushed &= intact != null || pushed;
            } catch (DamagedObjectException e) {
                onlyPushed &= Lineage.made(noted, number);
            }
        }
        return new PushBase(
                Objects.requireNonNullElse(intact, Contents.NONE).inPlaceOf(latest),
                new Lineage(noted, upToDate),
                // With no version left, nothing tells what was erased in the remote, or which topics only it had.
                new Damage(
                        problem,
                        latest.number(),
                        intact == null ? 0 : intact.version().number(),
                        onlyPushed && (intact != null || latest.number() == 1)));
    }

    /** Many versions share an index, so a damaged one is fetched once. */
    private static @Nullable Contents read(Versions versions, Manifest header, Set<StoredObject> damagedIndexes)
            throws IOException {
        if (!Collections.disjoint(header.indexes(), damagedIndexes)) {
            return null;
        }
        try {
            return versions.read(header.number());
        } catch (DamagedObjectException e) {
            for (StoredObject index : header.indexes()) {
                if (!versions.isIntact(index)) {
                    damagedIndexes.add(index);
                }
            }
            return null;
        }
    }

    /** Where nothing of it can be read, {@code remote.json} still tells whose remote it is. */
    private static Version standIn(Versions versions, long latest, String archive, Recipients recipients)
            throws IOException {
        Optional<Version> found = versions.describeIfIntact(latest);
        return new Version(
                latest,
                0,
                Version.PUSH,
                0,
                found.map(Version::id).orElse(Versions.UNKNOWN_ID),
                Versions.UNKNOWN_ID,
                archive,
                recipients);
    }
}
