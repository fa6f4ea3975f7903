package io.logreel.core.cluster;

import static java.util.Objects.requireNonNull;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeProducersResult;
import org.apache.kafka.clients.admin.ListTransactionsOptions;
import org.apache.kafka.clients.admin.TransactionListing;
import org.apache.kafka.clients.admin.TransactionState;
import org.apache.kafka.common.TopicPartition;

/** Looks behind the last stable offset, where an open transaction hides whatever other producers have committed since. */
public final class OpenTransactions {
    private final Cluster cluster;
    private final Admin admin;

    OpenTransactions(Cluster cluster, Admin admin) {
        this.cluster = cluster;
        this.admin = admin;
    }

    /**
     * Those of the partitions in which every offset from the last stable one to the high watermark is shown to belong to
     * a transaction that has not begun to commit. None if the cluster does not tell.
     */
    public Set<TopicPartition> hidingNothing(Map<TopicPartition, Watermarks> partitions) {
        if (partitions.isEmpty()) {
            return Set.of();
        }
        try {
            Set<Long> ongoing = cluster
                    .await(
                            "list the transactions",
                            admin.listTransactions(new ListTransactionsOptions()
                                            .filterStates(List.of(TransactionState.ONGOING)))
                                    .all())
                    .stream()
                    .map(TransactionListing::producerId)
                    .collect(Collectors.toSet());
            // From version 2 on, a sequence counts the records of one transaction. Before, it does so only until the
            // producer's first marker, which gives it a coordinator epoch.
            boolean restarts = cluster.featureLevel("transaction.version") >= 2;
            Map<TopicPartition, DescribeProducersResult.PartitionProducerState> producers = cluster.await(
                    "describe the producers",
                    admin.describeProducers(partitions.keySet()).all());
            Map<TopicPartition, Watermarks> after = cluster.offsets().watermarks(partitions.keySet());
            Set<TopicPartition> found = new HashSet<>();
            partitions.forEach((partition, kafka) -> {
                long open = requireNonNull(producers.get(partition)).activeProducers().stream()
                        .filter(producer -> producer.currentTransactionStartOffset()
                                        .isPresent()
                                && ongoing.contains(producer.producerId())
                                && (restarts || producer.coordinatorEpoch().isEmpty()))
                        .mapToLong(producer -> producer.lastSequence() + 1L)
                        .sum();
                if (kafka.equals(after.get(partition)) && open == kafka.end() - kafka.stableEnd()) {
                    found.add(partition);
                }
            });
            return found;
        } catch (ClusterException notTold) {
            return Set.of();
        }
    }
}
