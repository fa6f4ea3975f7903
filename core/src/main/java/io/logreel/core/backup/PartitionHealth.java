package io.logreel.core.backup;

import java.time.Duration;

/**
 * How one partition's archiving is going.
 *
 * @param lagOffsets committed offsets in Kafka that are not durable yet
 * @param lag the archive has all that Kafka had this long ago
 */
public record PartitionHealth(long durableEndOffset, long lagOffsets, Duration lag, int gaps) {}
