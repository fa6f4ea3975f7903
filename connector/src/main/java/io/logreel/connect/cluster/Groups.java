package io.logreel.connect.cluster;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.Printable;
import io.logreel.storage.model.GroupSnapshot;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ConsumerGroupListing;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsResult;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsSpec;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.GroupIdNotFoundException;
import org.apache.kafka.common.errors.UnknownMemberIdException;

/** A cluster's consumer groups. */
public final class Groups {
    /** What the cluster said of some groups. Each that was asked for is in one of the two. */
    public record Offsets(
            Map<String, Map<TopicPartition, GroupSnapshot.Commit>> known, Map<String, ClusterException> failed) {}

    private final Cluster cluster;
    private final Admin admin;

    Groups(Cluster cluster, Admin admin) {
        this.cluster = cluster;
        this.admin = admin;
    }

    /** Throws unless every broker has answered. Brokers leave out the groups that this user may not see. */
    public Set<String> names() throws ClusterException {
        try {
            // Kafka 4.1 added this call, and with it kinds of group that the older one leaves out.
            Object result = Admin.class.getMethod("listGroups").invoke(admin);
            KafkaFuture<?> listings =
                    (KafkaFuture<?>) result.getClass().getMethod("all").invoke(result);
            Set<String> names = new HashSet<>();
            for (Object listing : (Collection<?>) cluster.await("list the groups", listings)) {
                names.add((String) listing.getClass().getMethod("groupId").invoke(listing));
            }
            return names;
        } catch (ReflectiveOperationException olderClient) {
            return cluster.await("list the groups", admin.listConsumerGroups().all()).stream()
                    .map(ConsumerGroupListing::groupId)
                    .collect(Collectors.toSet());
        }
    }

    /** A group that does not exist has none. */
    public Offsets offsets(Collection<String> groups) {
        Offsets offsets = new Offsets(new HashMap<>(), new HashMap<>());
        if (groups.isEmpty()) {
            return offsets;
        }
        ListConsumerGroupOffsetsResult result = admin.listConsumerGroupOffsets(
                groups.stream().collect(Collectors.toMap(group -> group, group -> new ListConsumerGroupOffsetsSpec())));
        for (String group : groups) {
            Map<TopicPartition, GroupSnapshot.Commit> commits = new HashMap<>();
            try {
                cluster.awaitUnless(
                                GroupIdNotFoundException.class,
                                "read the offsets of the group " + Printable.quote(group),
                                result.partitionsToOffsetAndMetadata(group))
                        .orElse(Map.of())
                        .forEach((partition, committed) -> {
                            if (committed != null && committed.offset() >= 0) {
                                commits.put(
                                        partition,
                                        new GroupSnapshot.Commit(
                                                committed.offset(),
                                                Objects.requireNonNullElse(committed.metadata(), "")));
                            }
                        });
                offsets.known().put(group, commits);
            } catch (ClusterException e) {
                offsets.failed().put(group, e);
            }
        }
        return offsets;
    }

    public boolean hasMembers(String group) throws ClusterException {
        return cluster.awaitUnless(
                        GroupIdNotFoundException.class,
                        "describe the group " + Printable.quote(group),
                        requireNonNull(admin.describeConsumerGroups(List.of(group))
                                .describedGroups()
                                .get(group)))
                .filter(found -> !found.members().isEmpty())
                .isPresent();
    }

    /** False, with nothing changed, if the group has members. */
    public boolean set(String group, Map<TopicPartition, GroupSnapshot.Commit> commits) throws ClusterException {
        Map<TopicPartition, OffsetAndMetadata> offsets = new HashMap<>();
        commits.forEach((partition, commit) ->
                offsets.put(partition, new OffsetAndMetadata(commit.offset(), commit.metadata())));
        try {
            cluster.await(
                    "set the offsets of the group " + Printable.quote(group),
                    admin.alterConsumerGroupOffsets(group, offsets).all());
            return true;
        } catch (ClusterException e) {
            if (e.getCause() instanceof UnknownMemberIdException) {
                return false;
            }
            throw e;
        }
    }
}
