package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.changeset.RecordDecoder;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.partition.SegmentLink;
import io.logreel.storage.keys.LastOfEachKey;
import io.logreel.storage.keys.OffsetSet;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.Outcome;
import java.io.IOException;
import java.util.function.LongConsumer;
import java.util.function.Predicate;

/** Removes each record that a later one of the same key has superseded. The caller holds the maintenance lock unless it plans. */
public final class LatestPerKey {
    private LatestPerKey() {}

    public static Outcome run(SegmentChain chain, int maxSlots, Mode mode, LongConsumer progress) throws IOException {
        OffsetSet last = find(chain, record -> true, maxSlots, progress);
        long end = chain.offsets().to();
        if (mode == Mode.EXECUTE
                && last.count(chain.offsets()) < chain.records().count()) {
            PartitionState.change(chain.folder(), state -> state.withLatestPerKeyBelow(end));
        }
        return RecordRemoval.run(
                chain, record -> record.offset() < end && !last.contains(record.offset()), mode, progress);
    }

    /** The offsets of each key's last record, if that is wanted. */
    static OffsetSet find(SegmentChain chain, Predicate<RecordDecoder> wanted, int maxSlots, LongConsumer progress)
            throws IOException {
        return LastOfEachKey.find(
                visitor -> {
                    for (SegmentLink link : chain.links()) {
                        try (SegmentRecords records = new SegmentRecords(link.segment(), progress)) {
                            while (records.next()) {
                                RecordDecoder record = records.current();
                                if (!visitor.accept(record.offset(), record.key(), wanted.test(record))) {
                                    return;
                                }
                            }
                        }
                    }
                },
                chain.records().count(),
                maxSlots);
    }
}
