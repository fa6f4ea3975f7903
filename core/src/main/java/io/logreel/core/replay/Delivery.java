package io.logreel.core.replay;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.RecordSummary;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How records are put into the target. By default each is as it was, in the partition that it was in.
 *
 * @param originHeaders whether to add headers with the archived topic, partition and offset
 */
public record Delivery(Partitioning partitioning, Timestamps timestamps, boolean originHeaders) {
    public static final Delivery EXACT = new Delivery(Partitioning.KEEP, Timestamps.KEEP, false);

    public enum Partitioning {
        KEEP,
        KEY
    }

    public enum Timestamps {
        KEEP,
        NOW
    }

    /** The most that the origin headers add to a record's size. */
    private static final int ORIGIN_BYTES = 380;

    public boolean byKey() {
        return partitioning == Partitioning.KEY;
    }

    /** As it is to be sent. One without a timestamp gets the producer's. */
    public ArchivedRecord prepare(ArchivedPartition from, ArchivedRecord record) {
        if (!originHeaders && timestamps == Timestamps.KEEP) {
            return record;
        }
        List<RecordHeader> headers = new ArrayList<>(record.headers());
        if (originHeaders) {
            headers.add(new RecordHeader("logreel.topic", from.topic().name().getBytes(UTF_8)));
            headers.add(new RecordHeader(
                    "logreel.partition", String.valueOf(from.number()).getBytes(UTF_8)));
            headers.add(new RecordHeader(
                    "logreel.offset", String.valueOf(record.offset()).getBytes(UTF_8)));
        }
        return new ArchivedRecord(
                record.offset(),
                timestamps == Timestamps.KEEP ? record.timestamp() : ArchivedRecord.NO_TIMESTAMP,
                record.timestampType(),
                record.key(),
                record.value(),
                headers);
    }

    /** Records without a key stay together, so that they stay in order. */
    public int partitionOf(ArchivedPartition from, byte @Nullable [] key, int partitionCount) {
        return byKey() && key != null
                ? (Murmur2.hash(key) & Integer.MAX_VALUE) % partitionCount
                : from.number() % partitionCount;
    }

    /** What the records are like once they are prepared. */
    RecordSummary applyTo(RecordSummary records) {
        boolean keep = timestamps == Timestamps.KEEP;
        return new RecordSummary(
                records.count(),
                records.firstOffset(),
                records.lastOffset(),
                keep ? records.minTimestamp() : -1,
                keep ? records.maxTimestamp() : -1,
                records.bytes(),
                records.largest() + (originHeaders ? ORIGIN_BYTES : 0),
                records.anyUntimed() || !keep,
                records.anyKeyless());
    }
}
