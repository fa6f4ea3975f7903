package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.changeset.MalformedException;
import io.logreel.storage.internal.metadata.TopicFolder;
import io.logreel.storage.internal.partition.ChainWriter;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.segment.HeaderFile;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentFile;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.WriterOptions;
import java.io.Closeable;
import java.io.IOException;
import java.util.Optional;

/** Maintenance works on sealed segments. It takes the writer's lock just long enough to make the active one such. */
public final class ActiveSegment {
    private static final WriterOptions OPTIONS = WriterOptions.DEFAULTS;

    private ActiveSegment() {}

    /** Drops what an interrupted writer has left, unless another is at work and so has done that. */
    static void recover(PartitionFolder folder) throws IOException {
        try (Closeable lock = folder.tryLockForWriting().orElse(null)) {
            if (lock != null) {
                ChainWriter.open(folder, OPTIONS).close();
            }
        }
    }

    /**
     * Likewise in the generation before this one, which no writer opens again. What was not committed there may be of the
     * topic that took its name, and a repair that rebuilds a lost header would take it for records.
     */
    public static void recoverEarlierGeneration(PartitionFolder folder) throws IOException {
        TopicFolder topic = folder.topic();
        if (topic.generation() == 1) {
            return;
        }
        PartitionFolder earlier = new PartitionFolder(
                new TopicFolder(topic.archive(), topic.topic(), topic.generation() - 1), folder.number());
        try {
            if (hasUncommittedTail(earlier)) {
                recover(earlier);
            }
        } catch (ArchiveException leftToRepair) {
            // Damage there does not stop new records from being kept.
        }
    }

    private static boolean hasUncommittedTail(PartitionFolder folder) throws IOException {
        if (!folder.disk().isDirectory(folder.path())) {
            return false;
        }
        SegmentChain chain = SegmentChain.load(folder);
        Segment last = chain.links().isEmpty() ? null : chain.last().segment();
        return last != null
                && folder.disk().size(last.path(SegmentFile.LOG)).orElse(0)
                        > last.header().log().length();
    }

    /** The segment as sealed, with whatever it has gained since; empty if it is active and a writer holds it. */
    static Optional<Segment> sealed(Segment segment) throws IOException {
        if (!segment.header().state().isLast()) {
            return Optional.of(segment);
        }
        try (Closeable lock = segment.folder().tryLockForWriting().orElse(null)) {
            return Optional.of(lock == null ? reread(segment) : seal(segment))
                    .filter(now -> !now.header().state().isLast());
        }
    }

    /** The caller holds the writer's lock. */
    static Segment seal(Segment segment) throws IOException {
        if (reread(segment).header().state().isLast()) {
            try (ChainWriter writer = ChainWriter.open(segment.folder(), OPTIONS)) {
                writer.roll();
            }
        }
        return reread(segment);
    }

    private static Segment reread(Segment segment) throws IOException {
        try {
            return new Segment(
                    segment.folder(),
                    HeaderFile.read(segment.folder(), segment.header().baseOffset()));
        } catch (MalformedException e) {
            throw new DamageException(
                    segment.path(SegmentFile.HEADER),
                    e.problem(),
                    segment.header().offsets());
        }
    }
}
