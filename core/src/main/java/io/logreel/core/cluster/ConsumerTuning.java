package io.logreel.core.cluster;

import java.util.Map;

/**
 * How a consumer from {@link Cluster#consumer} fetches, by its job. The user's own properties go before these.
 */
public record ConsumerTuning(Map<String, String> properties) {
    /** One partition after another. Each new topic takes a metadata request, which would otherwise wait a tenth of a second. */
    public static final ConsumerTuning ONE_PARTITION = new ConsumerTuning(Map.of(
            "max.poll.records",
            "5000",
            "receive.buffer.bytes",
            "-1",
            "fetch.max.wait.ms",
            "0",
            "retry.backoff.ms",
            "1"));

    /** A few records of each of many partitions. */
    public static final ConsumerTuning SAMPLE = new ConsumerTuning(
            Map.of("max.partition.fetch.bytes", "16384", "fetch.max.bytes", "4194304", "fetch.max.wait.ms", "10"));

    /** Likewise, with less memory, since it runs beside a sink's own consumer. */
    public static final ConsumerTuning PROBE = new ConsumerTuning(
            Map.of("max.partition.fetch.bytes", "16384", "fetch.max.bytes", "1048576", "fetch.max.wait.ms", "50"));

    private static final int BACKUP_BYTES = 32 << 20;
    private static final int MIN_FETCH_BYTES = 4 << 20;

    /** All new records of many partitions. Each broker has one fetch in flight, whose size bounds the rate from far away. */
    public static ConsumerTuning forBackup(int brokers) {
        String bytes = String.valueOf(Math.max(MIN_FETCH_BYTES, BACKUP_BYTES / Math.max(1, brokers)));
        return new ConsumerTuning(Map.of(
                "max.poll.records",
                "2000",
                "fetch.max.bytes",
                bytes,
                "max.partition.fetch.bytes",
                bytes,
                "receive.buffer.bytes",
                "-1",
                "fetch.max.wait.ms",
                "50"));
    }
}
