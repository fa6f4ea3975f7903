package io.logreel.storage.internal.segment;

import java.util.List;

/** The files of a segment. */
public enum SegmentFile {
    LOG(".log"),
    SIDECAR(".csoff"),
    OFFSET_INDEX(".index"),
    TIME_INDEX(".timeindex"),
    DENSE_INDEX(".off"),
    HEADER(".conf");

    /** The files that grow by an entry now and then as the log does. */
    public static final List<SegmentFile> APPENDED = List.of(SIDECAR, OFFSET_INDEX, TIME_INDEX);

    /** The files that can be made again from the log. */
    public static final List<SegmentFile> DERIVED = List.of(SIDECAR, OFFSET_INDEX, TIME_INDEX, DENSE_INDEX);

    private final String suffix;

    SegmentFile(String suffix) {
        this.suffix = suffix;
    }

    public String nameFor(long baseOffset) {
        String digits = Long.toString(baseOffset);
        return "0".repeat(20 - digits.length()) + digits + suffix;
    }
}
