package io.logreel.storage.model;

/** What a topic's archived keys and values are. */
public enum RecordFormat {
    /** The very bytes that Kafka had. */
    BYTES,
    /** Data that a converter decoded, in Avro's single-object encoding, with its schemas in the archive. */
    AVRO
}
