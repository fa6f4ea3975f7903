package io.logreel.core.recovery;

import io.logreel.core.cluster.TopicReader;
import io.logreel.core.cluster.Watermarks;
import io.logreel.core.replay.RecordDifference;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.LongConsumer;
import org.apache.kafka.common.TopicPartition;

/**
 * One partition of a topic, read beside what the archive says that it should hold.
 * @param endOffset where the records that agree end in the topic: at the first other record, or else at the partition's end
 * @param offsets by each ordinal that was asked for and is paired, that record's offset in the topic
 * @param difference the first, as a sentence; empty if there is none
 * @param paired how many records agree
 */
record PartitionComparison(long endOffset, Map<Long, Long> offsets, Optional<String> difference, long paired) {
    /** Where the first expected record is, in a partition that had others before. Empty if it is not there. */
    static OptionalLong findStart(
            TopicReader reader, TopicPartition partition, Watermarks kafka, ExpectedRecords expected)
            throws IOException {
        ArchivedRecord first = expected.peek();
        if (first == null) {
            return OptionalLong.of(kafka.stableEnd());
        }
        reader.seek(partition, new OffsetRange(kafka.start(), kafka.stableEnd()));
        for (ArchivedRecord found = reader.next(); found != null; found = reader.next()) {
            if (RecordDifference.between(first, found).isEmpty()) {
                return OptionalLong.of(found.offset());
            }
        }
        return OptionalLong.empty();
    }

    static PartitionComparison of(
            TopicReader reader,
            TopicPartition partition,
            OffsetRange stretch,
            ExpectedRecords expected,
            Set<Long> ordinals,
            LongConsumer progress)
            throws IOException {
        Map<Long, Long> offsets = new HashMap<>();
        reader.seek(partition, stretch);
        for (long paired = 0; ; paired++) {
            ArchivedRecord found = reader.next();
            ArchivedRecord wanted = expected.peek();
            if (found == null) {
                return new PartitionComparison(
                        stretch.to(),
                        offsets,
                        wanted == null
                                ? Optional.empty()
                                : Optional.of("%s ends after %d records, and lacks the archived one at offset %d of %s."
                                        .formatted(partition, paired, wanted.offset(), expected.origin())),
                        paired);
            }
            if (wanted == null) {
                return new PartitionComparison(
                        found.offset(),
                        offsets,
                        Optional.of(
                                "%s is merely ahead of the archive, by %d offsets: it has all %d archived records, and more from its offset %d on."
                                        .formatted(partition, stretch.to() - found.offset(), paired, found.offset())),
                        paired);
            }
            Optional<String> part = RecordDifference.between(wanted, found);
            if (part.isPresent()) {
                return new PartitionComparison(
                        found.offset(),
                        offsets,
                        Optional.of(
                                "%s differs at its offset %d in the %s, from the archived record at offset %d of %s."
                                        .formatted(
                                                partition,
                                                found.offset(),
                                                part.get(),
                                                wanted.offset(),
                                                expected.origin())),
                        paired);
            }
            if (ordinals.contains(paired)) {
                offsets.put(paired, found.offset());
            }
            expected.advance();
            progress.accept(1);
        }
    }

    /** Where to go on reading after so many of the archived records. Where that is not known, it is earlier. */
    long offsetOf(long ordinal) {
        return offsets.getOrDefault(ordinal, endOffset);
    }
}
