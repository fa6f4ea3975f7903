package io.logreel.wire.net;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.rollback.TransactionOffsets;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.record.internal.ControlRecordType;
import org.apache.kafka.common.record.internal.Record;
import org.apache.kafka.common.record.internal.RecordBatch;

/** Finds markers and aborted records by their batches' headers. It stops where a leader gives no more. */
public final class TransactionScan implements TransactionOffsets {
    private static final int BYTES = 4 << 20;

    private final Cluster cluster;

    public TransactionScan(Cluster cluster) {
        this.cluster = cluster;
    }

    @Override
    public void find(LiveTopic topic, int number, OffsetRange offsets, LongConsumer found) throws IOException {
        TopicPartition partition = new TopicPartition(topic.name(), number);
        Map<Long, List<OffsetRange>> openByProducer = new HashMap<>();
        try (BatchFetcher fetcher = new BatchFetcher(cluster)) {
            for (long next = offsets.from(), before = -1; before < next && next < offsets.to(); ) {
                before = next;
                BatchFetcher.Fetched fetched = fetcher.fetch(
                                Map.of(topic.name(), topic), Map.of(partition, next), BYTES)
                        .get(partition);
                if (fetched != null) {
                    for (RecordBatch batch : fetched.records().batches()) {
                        see(batch, openByProducer, found);
                        next = batch.nextOffset();
                    }
                }
            }
        }
    }

    private static void see(RecordBatch batch, Map<Long, List<OffsetRange>> openByProducer, LongConsumer found) {
        if (batch.isControlBatch()) {
            found.accept(batch.baseOffset());
            List<OffsetRange> ended = openByProducer.remove(batch.producerId());
            if (ended != null && aborts(batch)) {
                ended.forEach(
                        range -> LongStream.range(range.from(), range.to()).forEach(found));
            }
        } else if (batch.isTransactional() && !Objects.equals(batch.countOrNull(), 0)) {
            // The cleaner can leave an empty batch without its marker, and the next marker is then another
            // transaction's.
            openByProducer
                    .computeIfAbsent(batch.producerId(), any -> new ArrayList<>())
                    .add(new OffsetRange(batch.baseOffset(), batch.nextOffset()));
        }
    }

    private static boolean aborts(RecordBatch control) {
        Iterator<Record> markers = control.iterator();
        return markers.hasNext() && ControlRecordType.parse(markers.next().key()) == ControlRecordType.ABORT;
    }
}
