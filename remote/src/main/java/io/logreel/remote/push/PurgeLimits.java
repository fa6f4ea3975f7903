package io.logreel.remote.push;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.RemoteFile;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.CommittedFiles;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.PushState;
import java.io.IOException;
import java.time.Duration;
import java.util.Set;

/** How far an archive can be purged, by what its remote was found to have. For one thread. */
public final class PurgeLimits {
    private static final Duration MAX_AGE = Duration.ofHours(1);

    private final CommittedFiles files;
    private final Digests digests;
    private final Contents contents;
    private final Set<String> lostPacks;

    public PurgeLimits(Archive archive, Contents contents, Set<String> lostPacks) {
        this.files = archive.committedFiles();
        this.digests = new Digests(archive.id());
        this.contents = contents;
        this.lostPacks = lostPacks;
    }

    /**
     * For a writer that does not ask the remote: whether it may go by what a push has noted. Notes from before it started
     * may have come with an older copy of the folder.
     */
    public static boolean isFresh(PushState noted, long startedAt, long now) {
        return noted.checkedAt() >= Math.max(startedAt, now - MAX_AGE.toMillis());
    }

    /** Segments that end at or below this stay in the remote. */
    public long of(ArchivedPartition partition) throws IOException {
        FolderName topic = FolderName.of(partition.topic());
        String key = Contents.keyOf(digests.folder(topic.path()), topic.name());
        RemoteFile name = contents.files().get(key);
        return name != null && name.isSameAs(key, topic, digests)
                ? of(files, partition, contents, digests, lostPacks)
                : 0;
    }

    /** Whether the remote has lost objects. */
    public boolean isDamaged() {
        return !lostPacks.isEmpty();
    }

    static long of(
            CommittedFiles files,
            ArchivedPartition partition,
            Contents contents,
            Digests digests,
            Set<String> lostPacks)
            throws IOException {
        try {
            return new Continuation(partition, files.partition(partition), contents, digests).sealedEnd(lostPacks);
        } catch (ArchiveException damagedOrChanging) {
            return 0;
        }
    }
}
