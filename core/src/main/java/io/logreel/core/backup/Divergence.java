package io.logreel.core.backup;

/** Why a generation cannot be continued. */
enum Divergence {
    RECREATED("is of a topic that was deleted and created again"),
    /** Another task has found one of the other reasons in its own partition of the topic. */
    SUPERSEDED("is of a topic that has a later generation by now"),
    REWOUND("holds records that Kafka has since lost or replaced, as after an unclean leader election"),
    MISSED_TOMBSTONES(
            "was behind its compacted topic for longer than delete.retention.ms, so it may hold keys that Kafka has deleted"),
    LOST_KEYS("is of a compacted topic, and has lost offsets that Kafka still has, to a purge or to damage");

    private final String clause;

    Divergence(String clause) {
        this.clause = clause;
    }

    /** It follows the partition's name. */
    String clause() {
        return clause;
    }

    /** Whether the next generation has to be asked for. Otherwise it exists, or follows from the topic's new id. */
    boolean needsNewGeneration() {
        return this != RECREATED && this != SUPERSEDED;
    }
}
