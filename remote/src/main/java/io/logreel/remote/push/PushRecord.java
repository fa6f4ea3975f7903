package io.logreel.remote.push;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.Version;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.write.PushResult;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.PushState;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** Keeps an archive's {@link PushState} through one attempt at a push, or a pull. */
final class PushRecord {
    private final Archive archive;
    private final RemoteUrl url;
    private final PushState before;

    PushRecord(Archive archive, RemoteUrl url) throws IOException {
        this.archive = archive;
        this.url = url;
        this.before = stateOf(archive, url).orElse(none(url));
    }

    static Optional<PushState> stateOf(Archive archive, RemoteUrl url) throws IOException {
        return archive.pushes().stream()
                .filter(push -> push.remote().equals(url.toString()))
                .findFirst();
    }

    static PushState none(RemoteUrl url) {
        return new PushState(url.toString(), 0, -1, Map.of());
    }

    PushState before() {
        return before;
    }

    /** If the push is killed once it has made its version, the archive must still know that version for its own. */
    void beforeVersion(Lineage lineage) throws IOException {
        PushState now = stateOf(archive, url).orElse(before);
        write(new PushState(
                now.remote(),
                now.version(),
                now.completeAt(),
                now.sealedEnds(),
                now.checkedAt(),
                now.problem(),
                lineage.states()));
    }

    PushResult done(Push.Done done, Lineage lineage, long startedAt, long checkedAt) throws IOException {
        PushResult result = done.result();
        Map<String, Long> ends = new HashMap<>(done.sealedEnds());
        // A truncation may have lowered some meanwhile.
        PushState now = stateOf(archive, url).orElse(before);
        ends.replaceAll((partition, end) -> now.purgeLimit(partition) < before.purgeLimit(partition)
                ? Math.min(end, now.purgeLimit(partition))
                : end);
        ends.values().removeIf(end -> end == 0);
        if (result.isNew()) {
            lineage.noteMade(result.version().number());
        }
        write(new PushState(
                        url.toString(),
                        result.version().number(),
                        result.problems().isEmpty() ? startedAt : done.whole() ? before.completeAt() : -1,
                        ends,
                        checkedAt,
                        result.problems().stream().findFirst().orElse(""),
                        lineage.states()))
                .ifPresent(reason -> result.warnings()
                        .add("The archive could not note this push, so its retention will not know of it. " + reason));
        return result;
    }

    /** Notes that the remote has no versions, and gives the error. */
    RemoteException vanished() throws IOException {
        return unusable(new RemoteException(
                "%s has no versions, though this archive has been pushed there up to version %d. See whether it is mounted, or is on another server. To start it again from nothing, delete %s."
                        .formatted(url, before.version(), archive.pushFile(url.toString()))));
    }

    /** Notes that nothing may be purged on the remote's strength, and gives the error back. */
    RemoteException unusable(RemoteException why) throws IOException {
        // Or a push to the wrong URL would hold up every purge.
        if (before.version() > 0) {
            write(new PushState(
                    url.toString(),
                    before.version(),
                    -1,
                    Map.of(),
                    before.checkedAt(),
                    String.valueOf(why.getMessage()),
                    before.continued()));
        }
        return why;
    }

    /** The archive is a new copy of this version. */
    void pulled(Contents contents) throws IOException {
        Digests digests = new Digests(archive.id());

        Lineage lineage = new Lineage(before, false);
        Map<String, Long> ends = new HashMap<>();
        for (ArchivedTopic topic : archive.topics()) {
            String topicId = digests.folder(FolderName.of(topic).path());
            lineage.note(topicId, 0, contents.folder(topicId).state());
            for (ArchivedPartition partition : topic.partitions()) {
                String id = digests.folder(FolderName.of(partition).path());
                Folder remote = contents.folder(id);
                lineage.note(id, 0, remote.pushedState());
                ends.put(
                        partition.toString(),
                        Objects.requireNonNullElse(remote.bases().pollLast(), 0L));
            }
        }
        Version version = contents.version();
        archive.recordPush(
                new PushState(url.toString(), version.number(), version.time(), ends, 0, "", lineage.states()));
    }

    /** Gives the reason if it cannot, as in a folder that is read-only. */
    private Optional<String> write(PushState state) throws IOException {
        try {
            archive.recordPush(state);
            return Optional.empty();
        } catch (ArchiveException e) {
            return Optional.of(String.valueOf(e.getMessage()));
        }
    }
}
