package io.logreel.core.rollback;

/** What a rollback finds of one key. */
public enum Verdict {
    /** It is as it was. */
    SAME,
    /** It gets its old value. */
    PUT_BACK,
    /** It had no value, and gets a tombstone. */
    DELETE,
    /** The archive may lack the value that it had, so it is left as it is. */
    UNKNOWN,
    /** Kafka has a record of it beyond the archive's end, which no rollback to this time wrote. */
    NOT_ARCHIVED,
    /** Kafka and the archive have different records at one offset. */
    DIVERGED
}
