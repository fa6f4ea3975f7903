package io.logreel.remote.read;

import io.logreel.remote.format.Folder;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.format.Run;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.SegmentSummary;
import java.io.IOException;
import java.util.Objects;
import java.util.Optional;

/** Finds a partition's first segments that are past a retention, as a purge of a folder does, but from their summaries alone. */
public final class Expiry {
    private final History history;
    private final Retention retention;
    private final long limit;
    private long bytes;
    private SegmentSummary passed = SegmentSummary.NONE;
    private SegmentSummary due = SegmentSummary.NONE;
    private boolean unknown;

    private Expiry(History history, Retention retention, long limit) {
        this.history = history;
        this.retention = retention;
        this.limit = limit;
    }

    /**
     * Empty if that depends on a header that format 1 has stored.
     *
     * @param limit no segment goes that ends above this
     */
    public static Optional<SegmentSummary> of(History history, Folder folder, Retention retention, long limit)
            throws IOException {
        Expiry expiry = new Expiry(history, retention, limit);
        expiry.bytes = folder.runs().stream()
                        .mapToLong(run ->
                                run.summary().map(SegmentSummary::storedBytes).orElse(run.bytes()))
                        .sum()
                + folder.segmentFiles(OffsetRange.ALL).entrySet().stream()
                        .filter(file -> !file.getKey().endsWith(Folder.HEADER))
                        .mapToLong(file -> file.getValue().length())
                        .sum();
        expiry.pass(folder, Objects.requireNonNullElse(folder.bases().pollLast(), 0L));
        return expiry.unknown ? Optional.empty() : Optional.of(expiry.due);
    }

    /** False once it has met one that stays. */
    private boolean pass(Folder node, long activeBase) throws IOException {
        for (Run run : node.runs()) {
            SegmentSummary summary = run.summary().orElse(null);
            if (summary != null
                    && summary.records().lastOffset() == summary.offsets().to() - 1
                    && isDue(summary)) {
                add(summary);
            } else if ((summary != null && !mayHaveDue(summary)) || !pass(history.open(run), activeBase)) {
                return false;
            }
        }
        for (long base : node.bases().headSet(activeBase, false)) {
            SegmentSummary summary = node.files()
                    .getOrDefault(Folder.nameOf(base, Folder.HEADER), RemoteFile.NONE)
                    .summary()
                    .orElse(null);
            unknown = summary == null;
            if (summary == null
                    || summary.offsets().to() > limit
                    || (summary.records().count() > 0 && !isDue(summary))) {
                return false;
            }
            add(summary);
        }
        return true;
    }

    /** An empty one goes with any after it. */
    private void add(SegmentSummary summary) {
        passed = passed.plus(summary);
        bytes -= summary.storedBytes();
        if (summary.records().count() > 0 || summary.offsets().to() <= retention.beforeOffset()) {
            due = passed;
        }
    }

    private boolean isDue(SegmentSummary summary) {
        RecordSummary records = summary.records();
        boolean one = summary.segments() == 1;
        long time = records.maxTimestamp() < 0 || (records.anyUntimed() && !one)
                ? Math.max(records.maxTimestamp(), summary.lastBegunAt())
                : records.maxTimestamp();
        return summary.offsets().to() <= limit
                && (records.lastOffset() < retention.beforeOffset()
                        || time < retention.beforeTime()
                        || bytes - (one ? 0 : summary.storedBytes()) > retention.maxBytes());
    }

    private boolean mayHaveDue(SegmentSummary summary) {
        RecordSummary records = summary.records();
        return summary.offsets().from() < limit
                && (summary.offsets().from() < retention.beforeOffset()
                        || records.anyUntimed()
                        || records.count() == 0
                        || records.minTimestamp() < retention.beforeTime()
                        || bytes > retention.maxBytes());
    }
}
