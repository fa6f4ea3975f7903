package io.logreel.wire.restore;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.kafka.common.compress.Compression;
import org.apache.kafka.common.message.FetchResponseData;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.common.record.internal.ControlRecordType;
import org.apache.kafka.common.record.internal.DefaultRecordBatch;
import org.apache.kafka.common.record.internal.EndTransactionMarker;
import org.apache.kafka.common.record.internal.MemoryRecords;
import org.apache.kafka.common.record.internal.MemoryRecordsBuilder;
import org.apache.kafka.common.record.internal.RecordBatch;
import org.apache.kafka.common.record.internal.SimpleRecord;

/** One partition, by the rules of Kafka's {@code UnifiedLog} and {@code ProducerAppendInfo}. */
final class ModelLog {
    private static final int REMEMBERED_BATCHES = 5;

    /** A record stays here when it is cleaned, so that it can be told from one that was never written. */
    static final class Entry {
        final long offset;
        final SimpleRecord record;
        boolean cleaned;

        Entry(long offset, SimpleRecord record) {
            this.offset = offset;
            this.record = record;
        }
    }

    enum Kind {
        PLAIN,
        TRANSACTIONAL,
        COMMIT,
        ABORT
    }

    static final class Stored {
        final List<Entry> entries = new ArrayList<>();
        long base;
        long next;
        long producer = RecordBatch.NO_PRODUCER_ID;
        short epoch = RecordBatch.NO_PRODUCER_EPOCH;
        int sequence = RecordBatch.NO_SEQUENCE;
        Kind kind = Kind.PLAIN;
        boolean aborted;
        boolean appendTime;
        boolean removed;

        /** Whether its records count as restored ones. */
        boolean restored;

        int nextSequence() {
            return sequence + (int) (next - base);
        }
    }

    /** @param until the offset that has to be replicated before it is given */
    record Answer(Errors error, long baseOffset, long appendTime, long until) {
        static Answer of(Errors error) {
            return new Answer(error, -1, -1, 0);
        }
    }

    final List<Stored> batches = new ArrayList<>();
    int leader;
    int leaderEpoch;
    long start;
    long highWatermark;
    boolean appendTime;

    /** Whether it has taken a batch before its turn, as it may once it has forgotten the producer. */
    boolean skipped;

    private long cleanedEnd;
    private final Map<Long, Deque<Stored>> producers = new HashMap<>();

    long end() {
        return batches.isEmpty() ? 0 : batches.get(batches.size() - 1).next;
    }

    boolean isVisible(Entry entry) {
        return entry.offset >= start && !entry.cleaned;
    }

    long stableEnd() {
        long open = Long.MAX_VALUE;
        for (Stored batch : batches) {
            if (batch.kind == Kind.TRANSACTIONAL) {
                open = Math.min(open, batch.base);
            } else if (batch.kind != Kind.PLAIN && batch.next <= highWatermark) {
                open = Long.MAX_VALUE;
            }
        }
        return Math.max(start, Math.min(open, highWatermark));
    }

    Answer produce(RecordBatch sent) {
        sent.ensureValid();
        Deque<Stored> known = producers.get(sent.producerId());
        if (known != null && sent.producerEpoch() < known.getLast().epoch) {
            return Answer.of(Errors.INVALID_PRODUCER_EPOCH);
        }
        if (known != null) {
            boolean sameEpoch = sent.producerEpoch() == known.getLast().epoch;
            for (Stored earlier : known) {
                if (sameEpoch
                        && earlier.sequence == sent.baseSequence()
                        && earlier.nextSequence() == sent.lastSequence() + 1) {
                    return new Answer(Errors.NONE, earlier.base, sent.maxTimestamp(), earlier.next);
                }
            }
            if (sent.baseSequence() != (sameEpoch ? known.getLast().nextSequence() : 0)) {
                return Answer.of(Errors.OUT_OF_ORDER_SEQUENCE_NUMBER);
            }
        }
        skipped |= sent.baseSequence()
                > batches.stream()
                        .filter(batch -> batch.producer == sent.producerId())
                        .mapToInt(Stored::nextSequence)
                        .max()
                        .orElse(0);
        List<SimpleRecord> records = new ArrayList<>();
        sent.forEach(record -> records.add(new SimpleRecord(record)));
        Stored batch = append(records, Kind.PLAIN);
        batch.producer = sent.producerId();
        batch.epoch = sent.producerEpoch();
        batch.sequence = sent.baseSequence();
        batch.restored = true;
        remember(batch);
        return new Answer(Errors.NONE, batch.base, appendTime ? 1 : -1, batch.next);
    }

    /** Of another writer. There is one that uses transactions. */
    Stored append(List<SimpleRecord> records, Kind kind) {
        Stored batch = new Stored();
        batch.base = end();
        batch.next = batch.base + Math.max(1, records.size());
        batch.kind = kind;
        batch.appendTime = appendTime;
        records.forEach(record -> batch.entries.add(new Entry(batch.base + batch.entries.size(), record)));
        if (kind != Kind.PLAIN) {
            batch.producer = 7;
            batch.epoch = 0;
            batch.sequence = 0;
        }
        for (int i = batches.size() - 1; i >= 0 && batches.get(i).kind.compareTo(Kind.COMMIT) < 0; i--) {
            batches.get(i).aborted |= kind == Kind.ABORT && batches.get(i).kind == Kind.TRANSACTIONAL;
        }
        batches.add(batch);
        return batch;
    }

    void forgetProducers() {
        producers.clear();
    }

    /** The next leader has the log up to this offset. */
    void elect(int broker, long kept) {
        leader = broker;
        leaderEpoch++;
        // Markers are written until they last, and what is cleaned or deleted was copied long ago.
        long safe = batches.stream()
                .filter(batch -> batch.kind.compareTo(Kind.COMMIT) >= 0)
                .mapToLong(batch -> batch.next)
                .reduce(Math.max(kept, Math.max(start, cleanedEnd)), Math::max);
        if (batches.removeIf(batch -> batch.base >= safe)) {
            Set<Long> remembered = Set.copyOf(producers.keySet());
            producers.clear();
            batches.stream()
                    .filter(batch -> remembered.contains(batch.producer))
                    .forEach(this::remember);
        }
        highWatermark = Math.min(highWatermark, end());
    }

    /** Keeps the last record of each key among the first batches, and the batches that the cleaner has to keep. */
    void clean(int count) {
        List<Stored> cleanable = batches.stream()
                .limit(count)
                .filter(batch -> batch.next <= stableEnd())
                .toList();
        Set<ByteBuffer> later = new HashSet<>();
        for (int i = cleanable.size() - 1; i >= 0; i--) {
            Stored batch = cleanable.get(i);
            for (int j = batch.entries.size() - 1; j >= 0 && !batch.aborted; j--) {
                Entry entry = batch.entries.get(j);
                entry.cleaned |= !later.add(entry.record.key());
            }
            cleanedEnd = Math.max(cleanedEnd, batch.next);
            Deque<Stored> own = producers.get(batch.producer);
            batch.removed |= batch.kind == Kind.PLAIN
                    && batch.entries.stream().allMatch(entry -> entry.cleaned)
                    && i < cleanable.size() - 1
                    && (own == null || own.getLast() != batch);
        }
    }

    FetchResponseData.PartitionData fetch(long offset, int maxBatches) {
        FetchResponseData.PartitionData answer = new FetchResponseData.PartitionData()
                .setHighWatermark(highWatermark)
                .setAbortedTransactions(new ArrayList<>());
        if (offset < start || offset > end()) {
            return answer.setErrorCode(Errors.OFFSET_OUT_OF_RANGE.code()).setRecords(MemoryRecords.EMPTY);
        }
        long stable = stableEnd();
        ByteBuffer bytes = ByteBuffer.allocate(maxBatches * 4096);
        batches.stream()
                .filter(batch -> batch.next > offset && batch.next <= stable && !batch.removed)
                .limit(maxBatches)
                .forEach(batch -> {
                    write(batch, bytes);
                    if (batch.aborted) {
                        answer.abortedTransactions()
                                .add(new FetchResponseData.AbortedTransaction()
                                        .setProducerId(batch.producer)
                                        .setFirstOffset(batch.base));
                    }
                });
        return answer.setRecords(MemoryRecords.readableRecords(bytes.flip()));
    }

    private void remember(Stored batch) {
        Deque<Stored> known = producers.computeIfAbsent(batch.producer, any -> new ArrayDeque<>());
        known.removeIf(earlier -> earlier.epoch != batch.epoch);
        known.add(batch);
        if (known.size() > REMEMBERED_BATCHES) {
            known.remove();
        }
    }

    private static void write(Stored batch, ByteBuffer into) {
        TimestampType type = batch.appendTime ? TimestampType.LOG_APPEND_TIME : TimestampType.CREATE_TIME;
        if (batch.kind == Kind.COMMIT || batch.kind == Kind.ABORT) {
            ControlRecordType marker = batch.kind == Kind.COMMIT ? ControlRecordType.COMMIT : ControlRecordType.ABORT;
            MemoryRecords.writeEndTransactionalMarker(
                    into, batch.base, 1, 0, batch.producer, batch.epoch, new EndTransactionMarker(marker, 0));
        } else if (batch.entries.stream().allMatch(entry -> entry.cleaned)) {
            DefaultRecordBatch.writeEmptyHeader(
                    into,
                    RecordBatch.MAGIC_VALUE_V2,
                    batch.producer,
                    batch.epoch,
                    batch.sequence,
                    batch.base,
                    batch.next - 1,
                    0,
                    type,
                    1,
                    false,
                    false);
        } else {
            MemoryRecordsBuilder builder = MemoryRecords.builder(
                    ByteBuffer.allocate(512),
                    RecordBatch.MAGIC_VALUE_V2,
                    Compression.NONE,
                    type,
                    batch.base,
                    1,
                    batch.producer,
                    batch.epoch,
                    batch.sequence,
                    batch.kind == Kind.TRANSACTIONAL,
                    0);
            batch.entries.stream()
                    .filter(entry -> !entry.cleaned)
                    .forEach(entry -> builder.appendWithOffset(entry.offset, entry.record));
            builder.overrideLastOffset(batch.next - 1);
            into.put(builder.build().buffer());
        }
    }

    @Override
    public String toString() {
        return batches.stream()
                .map(batch -> "  %d %s %x/%d/%d%s %s"
                        .formatted(
                                batch.base,
                                batch.kind,
                                batch.producer,
                                batch.epoch,
                                batch.sequence,
                                (batch.removed ? " removed" : "") + (batch.appendTime ? " LogAppendTime" : ""),
                                batch.entries.stream()
                                        .map(entry -> (entry.cleaned ? "-" : "")
                                                + UTF_8.decode(
                                                        entry.record.value().duplicate()))
                                        .toList()))
                .collect(Collectors.joining("\n", "start " + start + ", high watermark " + highWatermark + "\n", ""));
    }
}
