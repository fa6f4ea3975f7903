package io.logreel.storage.model;

import java.time.Duration;
import java.time.InstantSource;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** The settings of a writer. Immutable: start from {@link #DEFAULTS}, and each {@code with} gives a changed copy. */
public final class WriterOptions {
    public static final WriterOptions DEFAULTS = new WriterOptions();

    private Compression compression = Compression.ZSTD;
    private int compressionLevel = 1;
    private int changesetBytes = 256 << 10;
    private int segmentBytes = 256 << 20;
    private Duration segmentAge = Duration.ofDays(1);
    private @Nullable Duration commitInterval = Duration.ofSeconds(1);
    private long bufferBytes = 64 << 20;
    private InstantSource clock = InstantSource.system();
    private boolean preallocate;
    private @Nullable Duration retentionAge;
    private long retentionBytes = Long.MAX_VALUE;
    private ToLongFunction<String> purgeLimit = partition -> Long.MAX_VALUE;
    private ToLongFunction<String> rollBelow = partition -> 0;
    private Consumer<String> warnings = warning -> {};

    private WriterOptions() {}

    public Compression compression() {
        return compression;
    }

    public WriterOptions withCompression(Compression value) {
        return with(copy -> copy.compression = value);
    }

    /** Zstd's, from 1 to 19. A higher one is slower to write, and as fast to read. */
    public int compressionLevel() {
        return compressionLevel;
    }

    public WriterOptions withCompressionLevel(long value) {
        return with(copy -> copy.compressionLevel = (int) within("compression level", value, 19));
    }

    /** The size of a changeset before compression. A larger record gets a changeset to itself. */
    public int changesetBytes() {
        return changesetBytes;
    }

    public WriterOptions withChangesetBytes(long value) {
        return with(copy -> copy.changesetBytes = (int) within("changeset size", value, Limits.MAX_RECORD_BYTES));
    }

    /** The size of a log, after compression, that a segment rolls to stay within. */
    public int segmentBytes() {
        return segmentBytes;
    }

    public WriterOptions withSegmentBytes(long value) {
        return with(copy -> copy.segmentBytes = (int) within("segment size", value, Limits.MAX_SEGMENT_BYTES));
    }

    /** How long after its first record was written a segment rolls. Checked at each commit. */
    public Duration segmentAge() {
        return segmentAge;
    }

    public WriterOptions withSegmentAge(Duration value) {
        within("segment age in milliseconds", value.toMillis(), Long.MAX_VALUE);
        return with(copy -> copy.segmentAge = value);
    }

    /** The time from the end of one automatic commit to the start of the next; empty if there are none. */
    public Optional<Duration> commitInterval() {
        return Optional.ofNullable(commitInterval);
    }

    public WriterOptions withCommitInterval(Duration value) {
        within("commit interval in milliseconds", value.toMillis(), Long.MAX_VALUE);
        return with(copy -> copy.commitInterval = value);
    }

    /** Commits only when asked to, at a roll and on closing. */
    public WriterOptions withoutCommitInterval() {
        return with(copy -> copy.commitInterval = null);
    }

    /** The memory for records on their way to disk, for all of a writer's partitions together. */
    public long bufferBytes() {
        return bufferBytes;
    }

    public WriterOptions withBufferBytes(long value) {
        return with(copy -> copy.bufferBytes = within("buffer size", value, Long.MAX_VALUE));
    }

    /** What tells a segment's age. */
    public InstantSource clock() {
        return clock;
    }

    public WriterOptions withClock(InstantSource value) {
        return with(copy -> copy.clock = value);
    }

    /** Whether a segment's blocks are reserved at its first append. Only Linux can; elsewhere there is a warning. */
    public boolean preallocate() {
        return preallocate;
    }

    public WriterOptions withPreallocate(boolean value) {
        return with(copy -> copy.preallocate = value);
    }

    /** A sealed segment is purged once its newest record is this old; empty if none ever is. */
    public Optional<Duration> retentionAge() {
        return Optional.ofNullable(retentionAge);
    }

    public WriterOptions withRetentionAge(Duration value) {
        within("retention in milliseconds", value.toMillis(), Long.MAX_VALUE);
        return with(copy -> copy.retentionAge = value);
    }

    /** At each roll, sealed segments are purged until the partition takes no more than this. */
    public long retentionBytes() {
        return retentionBytes;
    }

    public WriterOptions withRetentionBytes(long value) {
        return with(copy -> copy.retentionBytes = within("retention in bytes", value, Long.MAX_VALUE));
    }

    /** By partition, such as {@code orders/partition-0}: retention keeps segments that end above this. Asked at each commit. */
    public ToLongFunction<String> purgeLimit() {
        return purgeLimit;
    }

    public WriterOptions withPurgeLimit(ToLongFunction<String> value) {
        return with(copy -> copy.purgeLimit = value);
    }

    /** By partition: an active segment that has records, and begins below this offset, rolls. Asked at each commit. */
    public ToLongFunction<String> rollBelow() {
        return rollBelow;
    }

    public WriterOptions withRollBelow(ToLongFunction<String> value) {
        return with(copy -> copy.rollBelow = value);
    }

    /** Hears, on any thread, of trouble that does not stop the writer. */
    public Consumer<String> warnings() {
        return warnings;
    }

    public WriterOptions withWarnings(Consumer<String> value) {
        return with(copy -> copy.warnings = value);
    }

    private WriterOptions with(Consumer<WriterOptions> change) {
        WriterOptions copy = new WriterOptions();
        copy.compression = compression;
        copy.compressionLevel = compressionLevel;
        copy.changesetBytes = changesetBytes;
        copy.segmentBytes = segmentBytes;
        copy.segmentAge = segmentAge;
        copy.commitInterval = commitInterval;
        copy.bufferBytes = bufferBytes;
        copy.clock = clock;
        copy.preallocate = preallocate;
        copy.retentionAge = retentionAge;
        copy.retentionBytes = retentionBytes;
        copy.purgeLimit = purgeLimit;
        copy.rollBelow = rollBelow;
        copy.warnings = warnings;
        change.accept(copy);
        return copy;
    }

    private static long within(String what, long value, long max) {
        if (value < 1 || value > max) {
            String range = max == Long.MAX_VALUE ? "at least 1" : "from 1 to " + max;
            throw new InvalidInputException("The " + what + " must be " + range + ", not " + value);
        }
        return value;
    }
}
