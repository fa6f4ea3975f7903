package io.logreel.storage.internal.segment;

import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.disk.ReadableFile;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.SegmentInfo;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;

/** A segment as one version of its header describes it. Holds nothing open. */
public record Segment(PartitionFolder folder, SegmentHeader header) {
    public Path path(SegmentFile kind) {
        return folder.file(header.baseOffset(), kind);
    }

    public ReadableFile open(SegmentFile kind, ReadMode mode) throws IOException {
        return folder.disk().openToRead(path(kind), header.state().isLast() ? ReadMode.PREAD : mode);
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
}
