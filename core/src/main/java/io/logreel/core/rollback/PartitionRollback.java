package io.logreel.core.rollback;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TimestampType;
import java.io.IOException;
import java.util.BitSet;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;

/** What one partition needs, found by reading it once in the archive and once in Kafka. */
public final class PartitionRollback {
    /** Schema Registry's serializers can name a key's schema here, and consumers then cannot read the key without it. */
    private static final String KEY_SCHEMA_HEADER = "__key_schema_id";

    private static final int PAGE_BITS = 1 << 12;

    private final Rollback.Setting setting;
    private final int number;
    private final Watermarks kafka;
    private final ArchivedHistory history;
    private final Map<Verdict, Long> counts = new EnumMap<>(Verdict.class);

    /** Of the archived records to write again. */
    private final OffsetQueue oldValues = new OffsetQueue();

    /** Of Kafka's records whose keys get a tombstone. */
    private final OffsetQueue unwanted = new OffsetQueue();

    PartitionRollback(Rollback.Setting setting, int number) throws IOException {
        this.setting = setting;
        this.number = number;
        this.kafka = setting.state().partitions().get(number);
        this.history = ArchivedHistory.of(setting.lineage(), number, setting.time());
    }

    public int number() {
        return number;
    }

    public long keys(Verdict verdict) {
        return counts.getOrDefault(verdict, 0L);
    }

    long writes() {
        return keys(Verdict.PUT_BACK) + keys(Verdict.DELETE);
    }

    /** The offset up to which it is archived. */
    long archiveEnd() {
        return history.end();
    }

    void plan(RollbackTarget target, Findings findings, LongConsumer progress) throws IOException {
        long archived = history.recordCount();
        try (Sightings sightings = new Sightings(2 * archived + Math.max(0, kafka.end() - history.end()))) {
            Boundary boundary = new Boundary(any -> false);
            read(history.past(), OffsetRange.ALL, record -> {
                boundary.see(record.offset(), record.timestamp() < setting.time());
                if (record.timestamp() < setting.time()) {
                    findings.noteOld(TopicLimits.bytesNeededFor(record));
                }
                add(sightings, record, Sighting.PAST, progress);
            });
            history.past().ifPresent(past -> boundary.skipTo(past.offsets().to()));
            read(history.later(), OffsetRange.ALL, record -> add(sightings, record, 0, progress));
            Boundary inKafka = new Boundary(any -> false);
            target.read(number, new OffsetRange(kafka.start(), kafka.end()), record -> {
                inKafka.see(record.offset(), record.timestamp() < setting.time());
                if (record.key() == null && record.timestamp() >= setting.time()) {
                    findings.keyless.add(number, record.offset());
                }
                add(sightings, record, Sighting.LIVE, progress);
            });
            inKafka.skipTo(kafka.end());
            KeyRules rules = new KeyRules(setting, number, history, boundary, inKafka.firstHole());
            if (rules.mayBeCompacted() || rules.mayLackWholeKeys()) {
                rules = new KeyRules(
                        setting, number, history, withoutTransactions(boundary, target), inKafka.firstHole());
            }
            decide(sightings, rules, findings);
            if (boundary.lastOld() < 0 && keys(Verdict.DELETE) > 0) {
                findings.newPartitions.add(number, unwanted.span().from());
            }
        }
    }

    void write(RollbackTarget target, LongConsumer progress) throws IOException {
        read(history.past(), oldValues.span(), record -> {
            if (oldValues.take(record.offset())) {
                target.send(number, record);
                progress.accept(1);
            }
        });
        target.read(number, unwanted.span(), record -> {
            if (unwanted.take(record.offset())) {
                target.send(number, tombstoneFor(record));
                progress.accept(1);
            }
        });
        if (!oldValues.isEmpty() || !unwanted.isEmpty()) {
            throw new ClusterException("Records of partition %d have gone from %s since the plan was made."
                    .formatted(number, oldValues.isEmpty() ? "Kafka" : "the archive"));
        }
    }

    /** It takes another read of Kafka and of the archive, so it is only for holes that would be doubted. */
    private Boundary withoutTransactions(Boundary boundary, RollbackTarget target) throws IOException {
        Map<Long, BitSet> unused = new HashMap<>();
        target.findTransactionOffsets(
                number,
                new OffsetRange(Math.max(kafka.start(), boundary.firstHole()), kafka.end()),
                offset -> unused.computeIfAbsent(offset / PAGE_BITS, any -> new BitSet())
                        .set((int) (offset % PAGE_BITS)));
        Boundary narrower = new Boundary(offset -> {
            BitSet page = unused.get(offset / PAGE_BITS);
            return page != null && page.get((int) (offset % PAGE_BITS));
        });
        read(
                history.past(),
                OffsetRange.ALL,
                record -> narrower.see(record.offset(), record.timestamp() < setting.time()));
        history.past().ifPresent(past -> narrower.skipTo(past.offsets().to()));
        return narrower;
    }

    private static ArchivedRecord tombstoneFor(ArchivedRecord record) {
        return new ArchivedRecord(
                0,
                ArchivedRecord.NO_TIMESTAMP,
                TimestampType.NONE,
                record.key(),
                null,
                record.headers().stream()
                        .filter(header -> header.key().equals(KEY_SCHEMA_HEADER))
                        .toList());
    }

    private void add(Sightings sightings, ArchivedRecord record, int where, LongConsumer progress) throws IOException {
        byte[] key = record.key();
        if (key != null) {
            TopicLimits limits = setting.limits();
            sightings.add(
                    key,
                    record,
                    where
                            | (record.timestamp() < setting.time() ? Sighting.OLD : 0)
                            | (setting.now() - record.timestamp() > limits.retentionMs() ? Sighting.AGED : 0)
                            | (TopicLimits.bytesNeededFor(record) > limits.maxMessageBytes() ? Sighting.TOO_LARGE : 0));
        }
        progress.accept(1);
    }

    private void decide(Sightings sightings, KeyRules rules, Findings findings) throws IOException {
        KeyRules.Uncompacted uncompacted = KeyRules.Uncompacted.NOT_SHOWN;
        for (int bucket = 0; rules.mayBeCompacted() && bucket < sightings.bucketCount(); bucket++) {
            for (KeyHistory key : sightings.keys(bucket, history)) {
                uncompacted = uncompacted.with(key);
            }
        }
        for (int bucket = 0; bucket < sightings.bucketCount(); bucket++) {
            decide(sightings.keys(bucket, history), rules, uncompacted, findings);
        }
        if (rules.isCompactedPastTime()) {
            findings.noteCompactedUntil(history.compacted().newestTimestamp());
        }
        if (rules.mayLackWholeKeys()) {
            findings.lackingKeys.add(number, kafka.start());
        }
    }

    private void decide(
            Collection<KeyHistory> keys, KeyRules rules, KeyRules.Uncompacted uncompacted, Findings findings) {
        LongStream.Builder toCopy = LongStream.builder();
        LongStream.Builder toDelete = LongStream.builder();
        for (KeyHistory key : keys) {
            long offset =
                    requireNonNull(key.live != null ? key.live : key.archived).offset();
            Verdict verdict = rules.verdict(key);
            Optional<Doubt> doubt = verdict == Verdict.NOT_ARCHIVED || verdict == Verdict.DIVERGED
                    ? Optional.empty()
                    : rules.doubt(key, uncompacted);
            if (doubt.isPresent()) {
                findings.doubted(doubt.get()).add(number, offset);
                verdict = setting.ifUnknown() == Rollback.IfUnknown.ARCHIVE ? verdict : Verdict.UNKNOWN;
            }
            counts.merge(verdict, 1L, Long::sum);
            switch (verdict) {
                case PUT_BACK -> toCopy.add(key.oldOffset());
                case DELETE -> toDelete.add(offset);
                case NOT_ARCHIVED -> findings.behind.add(number, offset);
                case DIVERGED -> findings.diverged.add(number, offset);
                case SAME, UNKNOWN -> {}
            }
            note(key, offset, verdict, rules, findings);
        }
        oldValues.addAll(toCopy.build());
        unwanted.addAll(toDelete.build());
    }

    private void note(KeyHistory key, long offset, Verdict verdict, KeyRules rules, Findings findings) {
        if (verdict == Verdict.PUT_BACK && requireNonNull(key.old).is(Sighting.TOO_LARGE)) {
            findings.tooLarge.add(number, key.oldOffset());
        } else if (verdict == Verdict.DELETE && rules.isErased(key)) {
            findings.erased.add(number, offset);
        } else if (rules.isExpired(key)) {
            findings.expired.add(number, key.oldOffset());
        } else if (rules.isBackdated(key)) {
            findings.backdated.add(number, offset);
        }
    }

    private static void read(
            Optional<PartitionSnapshot> snapshot, OffsetRange offsets, RollbackTarget.RecordHandler handler)
            throws IOException {
        if (snapshot.isPresent() && !offsets.isEmpty()) {
            try (RecordCursor cursor = snapshot.get().read(offsets)) {
                while (cursor.next()) {
                    handler.accept(cursor.record());
                }
            }
        }
    }
}
