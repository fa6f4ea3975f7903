package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.changeset.StoredChangeset;
import io.logreel.storage.internal.disk.ReadableFile;
import io.logreel.storage.internal.segment.LogReader;
import io.logreel.storage.internal.segment.LogScanner;
import io.logreel.storage.internal.segment.RebuiltSegment;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentFile;
import io.logreel.storage.internal.segment.SegmentHeader;
import io.logreel.storage.model.Finding;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.Verification;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;

/** Checks one segment's files against its header and against each other. Writes nothing. */
final class SegmentCheck {
    private SegmentCheck() {}

    static List<Finding> run(Segment segment, Verification.Depth depth, LongConsumer progress) throws IOException {
        SegmentHeader header = segment.header();
        List<Finding> findings = new ArrayList<>();
        long size = sizeOf(segment, SegmentFile.LOG);
        if (size < 0) {
            findings.add(
                    header.isEmpty()
                            ? rebuild(segment, SegmentFile.LOG, "it is missing")
                            : salvage(segment, "it is missing"));
        } else if (depth == Verification.Depth.RECORDS) {
            findings.addAll(checkRecords(segment, progress));
        } else if (size < header.log().length()) {
            findings.add(salvage(
                    segment,
                    "it has %d of its %d committed bytes"
                            .formatted(size, header.log().length())));
        }
        if (!header.state().isLast() && size > header.log().length()) {
            findings.add(rebuild(segment, SegmentFile.LOG, "it has bytes past its committed end"));
        }
        for (SegmentFile kind : header.state().derivedFiles()) {
            long length = sizeOf(segment, kind);
            if (segment.readIfIntact(kind).isEmpty()
                    || (!header.state().isLast() && length > header.extent(kind).length())) {
                findings.add(
                        rebuild(segment, kind, length < 0 ? "it is missing" : "it is not what its header committed"));
            }
        }
        return findings;
    }

    /** The header's checksums stand for the derived files, so they are checked against the log here too. */
    private static List<Finding> checkRecords(Segment segment, LongConsumer progress) throws IOException {
        SegmentHeader header = segment.header();
        RebuiltSegment draft = new RebuiltSegment(header.baseOffset(), header.startedAt());
        try (LogScanner scanner = LogScanner.of(segment)) {
            for (StoredChangeset changeset = scanner.next(); changeset != null; changeset = scanner.next()) {
                draft.add(changeset);
                progress.accept(changeset.header().size());
            }
            if (!scanner.losses().isEmpty()) {
                return scanner.losses().stream().map(Finding::of).toList();
            }
        }
        SegmentHeader found = draft.header(header.state(), header.endOffset());
        if (!found.log().equals(header.log())) {
            return List.of(salvage(segment, LogReader.FOREIGN));
        }
        boolean agrees = found.records().equals(header.records())
                && found.firstCrc() == header.firstCrc()
                && header.state().derivedFiles().stream()
                        .allMatch(kind -> found.extent(kind).equals(header.extent(kind)));
        return agrees ? List.of() : List.of(rebuild(segment, SegmentFile.HEADER, "it does not describe its log"));
    }

    private static long sizeOf(Segment segment, SegmentFile kind) throws IOException {
        try (ReadableFile file = segment.open(kind, ReadMode.PREAD)) {
            return file.size();
        } catch (NoSuchFileException e) {
            return -1;
        }
    }

    private static Finding rebuild(Segment segment, SegmentFile kind, String problem) {
        return new Finding(segment.path(kind), problem, segment.header().offsets(), Finding.Remedy.REBUILD);
    }

    private static Finding salvage(Segment segment, String problem) {
        return new Finding(
                segment.path(SegmentFile.LOG), problem, segment.header().offsets(), Finding.Remedy.SALVAGE);
    }
}
