package io.logreel.core.cluster;

/**
 * The ends of a partition in Kafka.
 *
 * @param start the lowest offset that has not been deleted
 * @param stableEnd the end for readers of committed records: where the first open transaction begins
 */
public record Watermarks(long start, long stableEnd, long end) {}
