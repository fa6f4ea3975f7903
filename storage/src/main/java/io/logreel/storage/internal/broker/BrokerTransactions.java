package io.logreel.storage.internal.broker;

import io.logreel.storage.internal.changeset.BatchHeader;
import io.logreel.storage.model.ArchivedRecord;
import java.io.IOException;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.LongConsumer;

/** Which of a partition's transactions did not commit, going by its markers. */
public final class BrokerTransactions {
    private static final byte[] ABORT = {0, 0};
    private static final byte[] COMMIT = {0, 1};

    /** By producer: from the first offset of each aborted transaction to its marker's. */
    private final Map<Long, NavigableMap<Long, Long>> aborted = new HashMap<>();

    /** By producer: the first offset of a transaction that has no marker. */
    private final Map<Long, Long> open = new HashMap<>();

    private BrokerTransactions() {}

    /** Reads to the end. */
    public static BrokerTransactions of(BrokerBatches batches, LongConsumer progress) throws IOException {
        BrokerTransactions transactions = new BrokerTransactions();
        while (batches.next()) {
            BatchHeader batch = batches.header();
            progress.accept(batch.size());
            if (batches.isControl()) {
                for (ArchivedRecord marker : batches.records()) {
                    transactions.end(batch.producerId(), marker);
                }
            } else if (batches.isTransactional()) {
                transactions.open.putIfAbsent(batch.producerId(), batch.baseOffset());
            }
        }
        return transactions;
    }

    public boolean isAborted(BatchHeader batch) {
        Map.Entry<Long, Long> latest = aborted.getOrDefault(batch.producerId(), Collections.emptyNavigableMap())
                .floorEntry(batch.baseOffset());
        return latest != null && batch.baseOffset() < latest.getValue();
    }

    public boolean isUndecided(BatchHeader batch) {
        return batch.baseOffset() >= open.getOrDefault(batch.producerId(), Long.MAX_VALUE);
    }

    /** A marker's key is a version and a type, of two bytes each. */
    private void end(long producer, ArchivedRecord marker) {
        byte[] type = marker.key() == null || marker.key().length < 4 ? null : Arrays.copyOfRange(marker.key(), 2, 4);
        Long first = Arrays.equals(type, ABORT) || Arrays.equals(type, COMMIT) ? open.remove(producer) : null;
        if (first != null && Arrays.equals(type, ABORT)) {
            aborted.computeIfAbsent(producer, any -> new TreeMap<>()).put(first, marker.offset());
        }
    }
}
