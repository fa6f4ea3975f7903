package io.logreel.storage.internal.segment;

import io.logreel.storage.internal.changeset.MalformedException;
import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.disk.ReadableFile;
import io.logreel.storage.model.ChangedException;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.SegmentSummary;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Optional;

/** A segment as one version of its header describes it. Holds nothing open. */
public record Segment(PartitionFolder folder, SegmentHeader header) {
    public Path path(SegmentFile kind) {
        return folder.file(header.baseOffset(), kind);
    }

    /** Where a rewrite puts the file until this header is published, and where it may still be for a moment after. */
    public Path stagedPath(SegmentFile kind) {
        return path(kind)
                .resolveSibling(
                        kind.nameFor(header.baseOffset()) + "." + HexFormat.of().toHexDigits(header.revision()));
    }

    public ReadableFile open(SegmentFile kind, ReadMode mode) throws IOException {
        ReadMode safe = header.state().isLast() ? ReadMode.PREAD : mode;
        try {
            return folder.disk().openToRead(stagedPath(kind), safe);
        } catch (NoSuchFileException usual) {
            return folder.disk().openToRead(path(kind), safe);
        }
    }

    /** Whether the header on disk is still of this revision. If so, any file that was opened before is too. */
    public boolean isCurrent() throws IOException {
        try {
            return HeaderFile.read(folder, header.baseOffset()).revision() == header.revision();
        } catch (MalformedException e) {
            return false;
        }
    }

    void checkCurrent() throws IOException {
        if (!isCurrent()) {
            throw new ChangedException("%s was rewritten or removed while it was being read. Try again."
                    .formatted(Printable.escape(path(SegmentFile.LOG).toString())));
        }
    }

    /** The committed part of a derived file, unless it is missing, short or wrong. */
    public Optional<byte[]> readIfIntact(SegmentFile kind) throws IOException {
        Extent extent = header.extent(kind);
        try (ReadableFile file = open(kind, ReadMode.PREAD)) {
            return Optional.of(Disk.readUpTo(file, extent.length()))
                    .filter(bytes -> Extent.of(bytes).equals(extent));
        } catch (NoSuchFileException e) {
            return Optional.empty();
        }
    }

    public SegmentInfo info() {
        long stored = header.log().length()
                + SegmentFile.DERIVED.stream()
                        .mapToLong(kind -> header.extent(kind).length())
                        .sum();
        return new SegmentInfo(
                path(SegmentFile.LOG),
                header.offsets(),
                !header.state().isLast(),
                header.changesets(),
                header.log().length(),
                stored,
                header.records());
    }

    public SegmentSummary summary() {
        return new SegmentSummary(
                header.offsets(),
                1,
                header.changesets(),
                header.log().length(),
                info().storedBytes(),
                header.isEmpty() ? -1 : header.startedAt(),
                header.records());
    }
}
