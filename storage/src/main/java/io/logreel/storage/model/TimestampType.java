package io.logreel.storage.model;

/** Who set a record's timestamp. */
public enum TimestampType {
    /** The producer. */
    CREATE_TIME,
    /** The broker. */
    LOG_APPEND_TIME,
    /** Nobody: Kafka's oldest message format had no timestamps. */
    NONE
}
