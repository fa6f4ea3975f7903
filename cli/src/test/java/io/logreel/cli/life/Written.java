package io.logreel.cli.life;

import io.logreel.core.backup.ModelPartition;
import io.logreel.core.backup.ModelTopic;
import io.logreel.storage.model.ArchivedRecord;

/**
 * A record that was produced. No two have the same timestamp.
 *
 * @param id counts all of a life's records, so that a set of them is a {@link BitSet}
 */
record Written(int id, ModelTopic topic, int partition, String key, ArchivedRecord record) {
    ModelPartition log() {
        return topic.partitions.get(partition);
    }

    long offset() {
        return record.offset();
    }

    long time() {
        return record.timestamp();
    }

    boolean isTombstone() {
        return record.value() == null;
    }

    /** Whether Kafka has it now. */
    boolean isHeld() {
        return offset() >= log().start && !log().isCleaned(offset());
    }

    @Override
    public String toString() {
        return "%s-%d@%d(%s=%s)".formatted(topic.name, partition, offset(), key, isTombstone() ? null : id);
    }
}
