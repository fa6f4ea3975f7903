package io.logreel.core.cluster;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.ToIntFunction;
import org.apache.kafka.clients.admin.NewTopic;

/** Splits work for many topics or groups into requests of a size that brokers take, and that end within their timeout. */
public final class Batches {
    private Batches() {}

    public static <T> List<List<T>> of(Collection<T> items, int size) {
        return of(items, item -> 1, size);
    }

    /** An item that weighs more than the limit is a batch by itself. */
    static <T> List<List<T>> of(Collection<T> items, ToIntFunction<T> weight, int limit) {
        List<List<T>> batches = new ArrayList<>();
        long filled = 0;
        for (T item : items) {
            filled += weight.applyAsInt(item);
            if (batches.isEmpty() || filled > limit) {
                batches.add(new ArrayList<>());
                filled = weight.applyAsInt(item);
            }
            batches.get(batches.size() - 1).add(item);
        }
        return batches;
    }

    /** A controller refuses a request that makes more than 10,000 records: one for each topic, partition and config. */
    static List<List<NewTopic>> toCreate(Collection<NewTopic> topics) {
        return of(
                topics,
                topic -> 1
                        + topic.numPartitions()
                        + (topic.configs() == null ? 0 : topic.configs().size()),
                2000);
    }
}
