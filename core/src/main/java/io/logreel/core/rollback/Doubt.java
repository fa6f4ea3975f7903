package io.logreel.core.rollback;

/** Why the archive may lack the value that a key had. */
enum Doubt {
    LOST("the archive lacks earlier offsets: it began later, was purged, or has a gap"),
    READ_LATE("the log cleaner may have removed it before it was archived"),
    COMPACTED("the archive's history was compacted, by retention or by 'compact --latest-per-key'"),
    REPLACED("the topic was another one then"),
    MISSED("Kafka has had a change that the archive lacks"),
    DELETED("its record was deleted from Kafka, and no checkpoint tells whether that was before the time");

    private final String reason;

    Doubt(String reason) {
        this.reason = reason;
    }

    String reason() {
        return reason;
    }
}
