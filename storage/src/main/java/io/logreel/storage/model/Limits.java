package io.logreel.storage.model;

/** The bounds of the format. Writers refuse what exceeds them; readers check them before they allocate. */
public final class Limits {
    /** The most that {@link ArchivedRecord#size()} may be. */
    public static final int MAX_RECORD_BYTES = 64 << 20;

    /** What each header adds to a record's size: the most that Kafka's format spends on its two lengths. */
    public static final int HEADER_FRAMING_BYTES = 10;

    /** The most that a changeset may take, stored or inflated: the largest record, plus framing. */
    public static final int MAX_CHANGESET_BYTES = 65 << 20;

    /** Kafka addresses a log with 32 bits. */
    public static final int MAX_SEGMENT_BYTES = Integer.MAX_VALUE;

    /** Keeps a segment's sidecar within 16 MiB. */
    public static final int MAX_CHANGESETS_PER_SEGMENT = 1 << 20;

    public static final int MAX_SCHEMA_BYTES = 4 << 20;

    public static final int MAX_PARTITIONS = 100_000;

    private Limits() {}
}
