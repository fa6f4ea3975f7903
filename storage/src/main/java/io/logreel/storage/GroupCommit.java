package io.logreel.storage;

import io.logreel.storage.internal.segment.PartitionFolder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * One commit of several partitions, in two phases. Where there are many, each syncs only its log and its header, and one sync
 * of the file system then covers their derived files and their folders. For one thread.
 */
public final class GroupCommit {
    /** With fewer partitions to commit, their own syncs cost less than one that also writes other programs' files. */
    private static final int MANY = 64;

    private final boolean many;
    private final List<PreparedCommit> commits = new ArrayList<>();
    private final Map<Object, List<PreparedCommit>> byFileSystem = new HashMap<>();

    GroupCommit(List<PartitionBuffer> open) {
        this.many = open.stream()
                        .filter(PartitionBuffer::hasUncommitted)
                        .limit(MANY)
                        .count()
                == MANY;
    }

    /** Begins to sync what was appended to a writer from {@link ArchiveWriter#tryOpenTwoPhase}, and does not wait. */
    public PreparedCommit prepare(PartitionWriter writer) {
        PartitionBuffer partition = writer.buffer();
        Optional<Object> fileSystem = many && partition.hasUncommitted()
                ? fileSystemOf(partition.jobs().folder())
                : Optional.empty();
        PreparedCommit commit = partition.prepareCommit(fileSystem.isPresent());
        commits.add(commit);
        fileSystem.ifPresent(key ->
                byFileSystem.computeIfAbsent(key, any -> new ArrayList<>()).add(commit));
        return commit;
    }

    /** Waits until those that were told to commit are durable. For a failure, see {@link ArchiveWriter#checkHealthy}. */
    public void await() {
        commits.stream()
                .filter(PreparedCommit::isApproved)
                .forEach(commit -> commit.done().join());
        for (List<PreparedCommit> sharing : byFileSystem.values()) {
            List<PreparedCommit> published = sharing.stream()
                    .filter(commit -> commit.done().getNow(false))
                    .toList();
            try {
                PartitionFolder folder = sharing.get(0).jobs().folder();
                folder.disk().syncFileSystem(folder.path());
                published.forEach(commit -> commit.jobs().noteDurable(commit.endOffset()));
            } catch (IOException e) {
                published.forEach(commit -> commit.jobs().fail(e));
            }
        }
    }

    private static Optional<Object> fileSystemOf(PartitionFolder folder) {
        try {
            return folder.disk().fileSystemOf(folder.path());
        } catch (IOException reportedByItsOwnSync) {
            return Optional.empty();
        }
    }
}
