package io.logreel.wire.checkpoint;

import io.logreel.core.checkpoint.CutMethod;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;

/**
 * Exactly-once applications on a model cluster. Each task consumes one partition and writes any of the others, so they form
 * chains and cycles. Every step is one that a broker or a client takes on its own, and markers arrive one by one.
 */
final class TransactionModel {
    static final String GROUP = "application";

    /** The truth about a transaction. */
    static final class Transaction {
        final long producerId;
        final int epoch;

        /** The input that it has processed, by partition. */
        final Map<TopicPartition, OffsetRange> consumed = new HashMap<>();

        final Set<TopicPartition> unmarked = new LinkedHashSet<>();
        Boolean committed;

        Transaction(long producerId, int epoch) {
            this.producerId = producerId;
            this.epoch = epoch;
        }
    }

    /** A record, an offset commit or a marker. Outside a transaction, {@code transaction} is null. */
    record Entry(Transaction transaction, CutMethod.OffsetCommit commit, Tail.Marker marker) {
        boolean isCommittedRecord() {
            return marker == null && (transaction == null || Boolean.TRUE.equals(transaction.committed));
        }
    }

    private static final class Producer {
        private long id;
        private int epoch;
        private boolean oldProtocol;
        private Transaction open;
    }

    final List<TopicPartition> data;
    final List<TopicPartition> offsets =
            List.of(new TopicPartition(KafkaLogs.OFFSETS_TOPIC, 0), new TopicPartition(KafkaLogs.OFFSETS_TOPIC, 1));
    final Map<TopicPartition, List<Entry>> logs = new HashMap<>();
    final List<Transaction> transactions = new ArrayList<>();

    /** What the group coordinator answers: it applies a transaction's offsets when it gets the marker. */
    final Map<TopicPartition, Long> groupOffsets = new HashMap<>();

    private final Random random;
    private final List<Producer> producers = new ArrayList<>();
    private final Map<TopicPartition, Producer> owners = new HashMap<>();
    private long nextProducerId;

    TransactionModel(Random random, boolean withOldProtocol) {
        this.random = random;
        this.data = IntStream.range(0, 2 + random.nextInt(6))
                .mapToObj(number -> new TopicPartition("topic", number))
                .toList();
        Stream.concat(data.stream(), offsets.stream()).forEach(partition -> logs.put(partition, new ArrayList<>()));
        for (int count = 2 + random.nextInt(5); count > 0; count--) {
            Producer producer = new Producer();
            producer.id = nextProducerId++;
            producer.epoch = random.nextInt(4) == 0 ? Short.MAX_VALUE - 1 - random.nextInt(12) : 0;
            producer.oldProtocol = withOldProtocol && count == 1;
            producers.add(producer);
        }
        data.forEach(partition -> owners.put(partition, any(producers)));
    }

    void step() {
        Producer producer = any(producers);
        int action = random.nextInt(20);
        if (action == 0) {
            logs.get(any(data)).add(new Entry(null, null, null));
        } else if (action == 1) {
            rebalance(any(data));
        } else if (producer.open != null && producer.open.committed != null) {
            writeMarker(producer);
        } else if (producer.open != null && action < 9) {
            decide(producer, action > 2);
        } else {
            process(producer);
        }
    }

    /** Lets every transaction that has been decided finish, and aborts the others. */
    void finish() {
        for (Producer producer : producers) {
            if (producer.open != null && producer.open.committed == null) {
                decide(producer, false);
            }
            while (producer.open != null) {
                writeMarker(producer);
            }
        }
    }

    long lastStableOffset(TopicPartition partition) {
        List<Entry> log = logs.get(partition);
        return IntStream.range(0, log.size())
                .filter(offset -> log.get(offset).transaction() != null
                        && log.get(offset).transaction().unmarked.contains(partition))
                .findFirst()
                .orElse(log.size());
    }

    /** The old owner is fenced. The new one begins only once the partition's offset is stable. */
    private void rebalance(TopicPartition partition) {
        Producer old = owners.put(partition, any(producers));
        if (old.open != null && old.open.committed == null && old.open.consumed.containsKey(partition)) {
            decide(old, false);
        }
    }

    private void process(Producer producer) {
        TopicPartition input = any(data);
        boolean unstable = producers.stream()
                .map(other -> other.open)
                .anyMatch(other -> other != null
                        && other.committed != null
                        && other.consumed.containsKey(input)
                        && other.unmarked.contains(offsetsOf(input)));
        if (!owners.get(input).equals(producer) || unstable) {
            return;
        }
        if (producer.open == null) {
            producer.open = new Transaction(producer.id, producer.epoch);
            transactions.add(producer.open);
        }
        long from = groupOffsets.getOrDefault(input, 0L);
        long position = producer.open
                .consumed
                .getOrDefault(input, new OffsetRange(from, from))
                .to();
        producer.open.consumed.put(
                input,
                new OffsetRange(
                        from, Math.max(position, Math.min(position + 1 + random.nextInt(9), lastStableOffset(input)))));
        write(producer.open, any(data), null);
    }

    private void decide(Producer producer, boolean commit) {
        if (commit) {
            producer.open.consumed.forEach((input, read) -> write(
                    producer.open,
                    offsetsOf(input),
                    new CutMethod.OffsetCommit(GROUP, input, Optional.of(new GroupSnapshot.Commit(read.to(), "")))));
        }
        producer.open.committed = commit;
    }

    private void writeMarker(Producer producer) {
        Transaction ending = producer.open;
        TopicPartition partition = any(List.copyOf(ending.unmarked));
        ending.unmarked.remove(partition);
        int epoch = producer.oldProtocol ? ending.epoch : ending.epoch + 1;
        logs.get(partition)
                .add(new Entry(
                        null,
                        null,
                        new Tail.Marker(logs.get(partition).size(), ending.producerId, epoch, ending.committed)));
        ending.consumed.forEach((input, read) -> {
            if (ending.committed && offsetsOf(input).equals(partition)) {
                groupOffsets.put(input, read.to());
            }
        });
        if (ending.unmarked.isEmpty()) {
            producer.open = null;
            producer.id = epoch == Short.MAX_VALUE ? nextProducerId++ : producer.id;
            producer.epoch = epoch == Short.MAX_VALUE ? 0 : epoch;
        }
    }

    private void write(Transaction transaction, TopicPartition partition, CutMethod.OffsetCommit commit) {
        transaction.unmarked.add(partition);
        logs.get(partition).add(new Entry(transaction, commit, null));
    }

    /** As if the tasks belonged to two applications. */
    private TopicPartition offsetsOf(TopicPartition input) {
        return offsets.get(input.partition() % 2);
    }

    private <T> T any(List<T> items) {
        return items.get(random.nextInt(items.size()));
    }
}
