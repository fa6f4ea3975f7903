package io.logreel.core.cluster;

import java.util.Map;

/** How a consumer from {@link Cluster#consumer} fetches, by its job. The user's own properties go before these. */
public enum ConsumerTuning {
    /** All new records of many partitions. */
    BACKUP(Map.of(
            "max.poll.records",
            "2000",
            "fetch.max.bytes",
            "4194304",
            "receive.buffer.bytes",
            "-1",
            "fetch.max.wait.ms",
            "50")),

    /** One partition after another. Each new topic takes a metadata request, which would otherwise wait a tenth of a second. */
    ONE_PARTITION(Map.of(
            "max.poll.records",
            "5000",
            "receive.buffer.bytes",
            "-1",
            "fetch.max.wait.ms",
            "0",
            "retry.backoff.ms",
            "1")),

    /** A few records of each of many partitions. */
    SAMPLE(Map.of("max.partition.fetch.bytes", "16384", "fetch.max.bytes", "4194304", "fetch.max.wait.ms", "10")),

    /** Likewise, with less memory, since it runs beside a sink's own consumer. */
    PROBE(Map.of("max.partition.fetch.bytes", "16384", "fetch.max.bytes", "1048576", "fetch.max.wait.ms", "50"));

    @SuppressWarnings("ImmutableEnumChecker")
    private final Map<String, String> properties;

    ConsumerTuning(Map<String, String> properties) {
        this.properties = properties;
    }

    Map<String, String> properties() {
        return properties;
    }
}
