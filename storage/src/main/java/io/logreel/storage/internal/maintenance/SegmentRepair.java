package io.logreel.storage.internal.maintenance;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.disk.WritableFile;
import io.logreel.storage.internal.partition.OrphanFiles;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.partition.SegmentLink;
import io.logreel.storage.internal.segment.HeaderFile;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.RebuiltSegment;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentFile;
import io.logreel.storage.internal.segment.SegmentHeader;
import io.logreel.storage.internal.segment.SegmentWriter;
import io.logreel.storage.model.Finding;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RepairStep;
import io.logreel.storage.model.TimestampType;
import io.logreel.storage.model.Verification;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/** Repairs a partition's segments. What can be rebuilt always is; giving up records waits for {@link Mode#EXECUTE}. */
public final class SegmentRepair {
    private final PartitionFolder folder;
    private final Mode mode;
    private final Consumer<RepairStep> steps;
    private final GapFill.Source copy;

    public SegmentRepair(PartitionFolder folder, Mode mode, GapFill.Source copy, Consumer<RepairStep> steps) {
        this.copy = copy;
        this.folder = folder;
        this.mode = mode;
        this.steps = steps;
    }

    /** The caller holds the maintenance lock. */
    public void run(LongConsumer progress) throws IOException {
        SegmentChain chain = SegmentChain.load(folder);
        OrphanFiles.clearSealed(chain);
        long reached = 0;
        for (SegmentLink link : chain.links()) {
            if (link.offsets().from() < reached) {
                continue;
            }
            List<Finding> findings = link instanceof SegmentLink.Broken broken
                    ? List.of(Finding.of(broken.damage()))
                    : SegmentCheck.run(link.segment(), Verification.Depth.RECORDS, progress);
            if (!findings.isEmpty()) {
                reached = repair(chain, link, findings);
            }
        }
        for (Gap gap : PartitionState.read(folder).gaps()) {
            GapFill fill = copy.find(gap.offsets()).orElse(null);
            if (fill != null) {
                fill.run(gap.offsets(), steps);
            }
        }
    }

    /** Returns where the next segment begins. */
    private long repair(SegmentChain chain, SegmentLink link, List<Finding> findings) throws IOException {
        boolean last = link.equals(chain.last());
        try (Closeable lock = last ? folder.tryLockForWriting().orElse(null) : null) {
            // A writer may have come and gone since the chain was read.
            boolean held =
                    last && (lock == null || !SegmentChain.load(folder).last().equals(link));
            SegmentScan scan = link instanceof SegmentLink.Intact intact
                    ? SegmentScan.of(intact.segment())
                    : SegmentScan.of(folder, link.offsets().from(), guessTimestampType(chain, link));
            boolean foreign = link instanceof SegmentLink.Broken broken && broken.foreign();
            boolean lossless = scan.whole() && scan.lost().isEmpty() && !foreign;
            List<OffsetRange> missing =
                    scan.lost().stream().filter(range -> !range.isEmpty()).toList();
            List<OffsetRange> lost = notInCopy(missing);
            boolean fetched = !foreign && !missing.isEmpty() && lost.isEmpty();
            RepairStep.Status status = statusOf(held, lossless || fetched);
            if (status == RepairStep.Status.DONE) {
                carryOut(scan);
            }
            if (lossless) {
                findings.forEach(finding -> steps.accept(new RepairStep(
                        finding.file(), finding.problem(), "rebuild it from the log", List.of(), status)));
            } else {
                steps.accept(new RepairStep(
                        findings.get(0).file(),
                        findings.get(0).problem(),
                        describe(scan, foreign)
                                + (lost.equals(missing) ? "" : ", and then fetch what the remote has of it"),
                        lost,
                        status));
            }
            return scan.segment().header().endOffset();
        }
    }

    private RepairStep.Status statusOf(boolean held, boolean givesUpNothing) {
        if (held) {
            return RepairStep.Status.HELD;
        }
        return givesUpNothing || mode == Mode.EXECUTE ? RepairStep.Status.DONE : RepairStep.Status.PLANNED;
    }

    private List<OffsetRange> notInCopy(List<OffsetRange> missing) throws IOException {
        List<OffsetRange> lost = new ArrayList<>();
        for (OffsetRange offsets : missing) {
            GapFill fill = copy.find(offsets).orElse(null);
            lost.addAll(fill == null ? List.of(offsets) : fill.leaves(offsets));
        }
        return lost;
    }

    private static String describe(SegmentScan scan, boolean foreign) {
        long kept = scan.usable() ? scan.segment().header().records().count() : 0;
        if (foreign) {
            return "adopt the " + kept + " records in its log as this partition's own";
        }
        return scan.length() == 0
                ? "put an empty segment in its place"
                : (scan.whole() ? "keep" : "keep a copy of the log in the folder " + Quarantine.FOLDER + ", and save")
                        + " its " + kept + " intact records";
    }

    /** The loss is on record before the evidence of it goes. */
    private void carryOut(SegmentScan scan) throws IOException {
        Segment segment = scan.segment();
        if (!scan.whole()) {
            Quarantine.copy(folder.disk(), segment.path(SegmentFile.LOG));
        }
        for (OffsetRange lost : scan.lost()) {
            if (!lost.isEmpty()) {
                PartitionState.change(folder, state -> state.with(new Gap(lost, Gap.Cause.DAMAGED)));
            }
        }
        if (scan.whole()) {
            rebuildAround(segment, scan.draft());
        } else {
            replaceLog(scan);
        }
    }

    private void rebuildAround(Segment segment, RebuiltSegment draft) throws IOException {
        SegmentHeader header = segment.header();
        Path log = segment.path(SegmentFile.LOG);
        if (folder.disk().size(log).orElse(-1) != header.log().length()) {
            try (WritableFile file =
                    header.isEmpty() ? folder.disk().create(log) : folder.disk().openToWrite(log)) {
                file.truncate(header.log().length());
                file.sync();
            }
        }
        Map<SegmentFile, byte[]> files = draft.derivedFiles();
        for (SegmentFile kind : header.state().derivedFiles()) {
            folder.disk().replace(segment.path(kind), requireNonNull(files.get(kind)));
        }
        HeaderFile.publish(folder, header);
    }

    /** Only a sealed segment can be staged, so an active one gets a successor first. */
    private void replaceLog(SegmentScan scan) throws IOException {
        SegmentHeader header = scan.segment().header();
        if (header.state().isLast()) {
            HeaderFile.publish(
                    folder, SegmentWriter.create(folder, header.endOffset()).header());
            if (header.endOffset() == header.baseOffset()) {
                return;
            }
        }
        try (SegmentWriter writer = SegmentWriter.stage(folder, header.baseOffset())) {
            scan.salvage(changeset -> writer.append(changeset, header.startedAt()));
            SegmentHeader sealed = writer.seal(header.endOffset());
            HeaderFile.publishOverStaged(folder, sealed);
            OrphanFiles.clearWithin(SegmentChain.of(folder, List.of(new Segment(folder, sealed))));
        }
    }

    /** Only the header knew it. The nearest segment with records is the best witness. */
    private static TimestampType guessTimestampType(SegmentChain chain, SegmentLink link) {
        return chain.intactSegments().stream()
                .map(Segment::header)
                .filter(header -> !header.isEmpty())
                .min(Comparator.comparingLong(
                        header -> Math.abs(header.baseOffset() - link.offsets().from())))
                .map(SegmentHeader::timestampType)
                .orElse(TimestampType.CREATE_TIME);
    }
}
