package io.logreel.storage.internal.segment;

import java.util.List;
import java.util.regex.Pattern;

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

    private static final Pattern OURS =
            Pattern.compile("[0-9]{20}\\.(log|csoff|index|timeindex|off|conf)(\\.tmp|\\.[0-9a-f]{16})?");

    private final String suffix;

    SegmentFile(String suffix) {
        this.suffix = suffix;
    }

    public String nameFor(long baseOffset) {
        String digits = Long.toString(baseOffset);
        return "0".repeat(20 - digits.length()) + digits + suffix;
    }

    public String suffix() {
        return suffix;
    }

    /** Whether this is the name of a segment's file: plain, temporary or staged. */
    static boolean isOurs(String name) {
        return OURS.matcher(name).matches();
    }
}
