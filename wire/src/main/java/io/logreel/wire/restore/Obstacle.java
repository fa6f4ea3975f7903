package io.logreel.wire.restore;

import io.logreel.core.recovery.RecoveryCheck;
import java.util.Locale;
import org.apache.kafka.common.TopicPartition;

/**
 * Why a restore cannot go on in a partition, and what to do, in sentences.
 *
 * @param isOtherRecords whether it is only that the partition has, or had, records that are not the restore's
 */
record Obstacle(String finding, String remedy, boolean isOtherRecords) {
    private static final String OTHER_TOPIC =
            "Choose another topic with --target-topic, add to it with --append, or delete it if you do not need its records.";

    /** For a topic that has other records too. */
    Obstacle sparingTopic() {
        return remedy.equals(RecoveryCheck.DELETE_AND_RESTORE)
                ? new Obstacle(finding, RecoveryCheck.RESTORE_ELSEWHERE, false)
                : this;
    }

    static Obstacle otherRecords(TopicPartition partition) {
        return new Obstacle(partition + " is not empty, and its records do not match the archive.", OTHER_TOPIC, true);
    }

    static Obstacle emptied(TopicPartition partition, long start) {
        return new Obstacle(
                String.format(
                        Locale.ROOT,
                        "%s is not new: Kafka has deleted %,d records from it, and left none.",
                        partition,
                        start),
                "Choose another topic with --target-topic, add to it with --append, or delete the topic and restore it again.",
                false);
    }

    static Obstacle deleted(TopicPartition partition, long records, long start) {
        return new Obstacle(
                RecoveryCheck.describeDeleted(partition, records, start), RecoveryCheck.DELETE_AND_RESTORE, false);
    }

    static Obstacle outOfPlace(TopicPartition partition, long offset, long surplus) {
        return new Obstacle(
                String.format(
                        Locale.ROOT,
                        "%s %s: at offset %d the restored records %s %,d. A request was late or refused just after the broker had forgotten the producer, as it does where records are old.",
                        partition,
                        surplus > 0 ? "has records twice" : "lacks records",
                        offset,
                        surplus > 0 ? "go back by" : "skip",
                        Math.abs(surplus)),
                RecoveryCheck.DELETE_AND_RESTORE,
                false);
    }

    static Obstacle appendTime(TopicPartition partition, long offset) {
        return new Obstacle(
                "The broker has replaced timestamps of %s at offset %d, as the topic was given message.timestamp.type=LogAppendTime."
                        .formatted(partition, offset),
                RecoveryCheck.DELETE_AND_RESTORE,
                false);
    }

    static Obstacle compacted(TopicPartition partition, long offset) {
        return new Obstacle(
                "%s lacks the record at offset %d, as the topic has had cleanup.policy=compact and the archived one had not."
                        .formatted(partition, offset),
                RecoveryCheck.DELETE_AND_RESTORE,
                false);
    }

    static Obstacle otherPlan(TopicPartition partition, long offset) {
        return new Obstacle(
                "An earlier restore wrote offset %d of %s with other options, or before the archive changed, so it is not clear which records are there already."
                        .formatted(offset, partition),
                "Give the options that it had, or choose another topic with --target-topic.",
                false);
    }
}
