package io.logreel.core.backup;

import io.logreel.storage.model.ArchivedRecord;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.TopicPartition;

/** Kafka's consumer as Connect sets it up: it reads committed records, and goes to the start when its offset is gone. */
final class ModelConsumer implements Archiver.ConsumerControl {
    private final Map<TopicPartition, Long> positions = new HashMap<>();

    /** Only after a fetch does a consumer know a leader epoch, and so notice a truncation. */
    private final Set<TopicPartition> fetched = new HashSet<>();

    @Override
    public void pause(TopicPartition partition) {
        positions.remove(partition);
    }

    @Override
    public void resumeAt(TopicPartition partition, long offset) {
        positions.put(partition, offset);
        fetched.remove(partition);
    }

    List<ArchivedRecord> poll(TopicPartition partition, ModelPartition log, int maxRecords) {
        Long position = positions.get(partition);
        if (position == null) {
            return List.of();
        }
        List<ArchivedRecord> all = log.committed(position < log.start || position > log.end ? log.start : position);
        List<ArchivedRecord> records = all.subList(0, Math.min(maxRecords, all.size()));
        if (records.size() < all.size()) {
            positions.put(partition, records.get(records.size() - 1).offset() + 1);
        } else {
            positions.put(partition, position > log.end ? log.stableEnd() : Math.max(position, log.stableEnd()));
        }
        fetched.add(partition);
        return records;
    }

    void noticeTruncation(TopicPartition partition, long end) {
        if (fetched.contains(partition)) {
            positions.computeIfPresent(partition, (any, position) -> Math.min(position, end));
        }
    }

    /** As Connect does after a failed offset commit. */
    void goBack(TopicPartition partition, int offsets) {
        positions.computeIfPresent(partition, (any, position) -> Math.max(0, position - offsets));
    }
}
