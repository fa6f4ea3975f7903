package io.logreel.core.cluster;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.model.GroupSnapshot;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsResult;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsSpec;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.GroupIdNotFoundException;
import org.apache.kafka.common.errors.GroupNotEmptyException;
import org.apache.kafka.common.errors.UnknownMemberIdException;
import org.apache.kafka.common.errors.UnsupportedVersionException;
import org.jspecify.annotations.Nullable;

/** A cluster's groups, of every kind. */
public final class Groups {
    /** What the cluster said of some groups. Each that was asked for is in one of the two. */
    public record Offsets(
            Map<Group, Map<TopicPartition, GroupSnapshot.Commit>> known, Map<Group, ClusterException> failed) {}

    private static final int GROUPS_AT_ONCE = 200;

    /** A client sets one group at a time, in two round trips. */
    private static final int GROUPS_PER_CLIENT = 32;

    private static final int MOST_CLIENTS = 32;

    private final Cluster cluster;
    private final Admin admin;

    Groups(Cluster cluster, Admin admin) {
        this.cluster = cluster;
        this.admin = admin;
    }

    /** False on the clients of Kafka 3.9 and 4.0, which cannot list streams groups either. */
    public static boolean supportsShareGroups() {
        return NewerApi.adminHas("listShareGroupOffsets");
    }

    /** Those of the brokers that answer; it tells of each that does not. Brokers leave out what this user may not see. */
    public Set<Group> list(Consumer<ClusterException> failures) throws ClusterException {
        String action = "list the groups";
        Object result =
                NewerApi.adminHas("listGroups") ? NewerApi.call(admin, "listGroups") : admin.listConsumerGroups();
        for (Object failure : (Collection<?>) cluster.await(action, NewerApi.future(result, "errors"))) {
            failures.accept(cluster.explain(action, (Throwable) failure));
        }
        Set<Group> groups = new HashSet<>();
        for (Object listing : (Collection<?>) cluster.await(action, NewerApi.future(result, "valid"))) {
            boolean share = ((Optional<?>) NewerApi.call(listing, "type"))
                    .filter(type -> ((Enum<?>) type).name().equals("SHARE"))
                    .isPresent();
            groups.add(new Group(
                    (String) NewerApi.call(listing, "groupId"), share ? Group.Kind.SHARE : Group.Kind.CONSUMER));
        }
        return groups;
    }

    /** A group that does not exist has none. */
    public Offsets offsets(Collection<Group> groups) {
        Offsets offsets = new Offsets(new HashMap<>(), new HashMap<>());
        for (Map.Entry<Group, KafkaFuture<?>> asked : ask(groups).entrySet()) {
            try {
                Map<TopicPartition, GroupSnapshot.Commit> commits = new HashMap<>();
                cluster.awaitUnless(
                                GroupIdNotFoundException.class,
                                "read the offsets of the " + asked.getKey(),
                                asked.getValue())
                        .ifPresent(found -> ((Map<?, ?>) found)
                                .forEach((partition, offset) -> toCommit(offset)
                                        .ifPresent(commit -> commits.put((TopicPartition) partition, commit))));
                offsets.known().put(asked.getKey(), commits);
            } catch (ClusterException e) {
                offsets.failed().put(asked.getKey(), e);
            }
        }
        return offsets;
    }

    /** Those of the groups that have members. It tells of each that cannot be described. */
    public Set<Group> withMembers(Collection<Group> groups, BiConsumer<Group, ClusterException> failures) {
        Set<Group> found = new HashSet<>();
        for (List<Group> batch : Batches.of(groups, GROUPS_AT_ONCE)) {
            List<Group> shares = batch.stream()
                    .filter(group -> group.kind() == Group.Kind.SHARE)
                    .toList();
            List<Group> others = batch.stream()
                    .filter(group -> group.kind() != Group.Kind.SHARE)
                    .toList();
            describe("describeShareGroups", shares, found::add, failures);
            describe(
                    "describeStreamsGroups",
                    describe("describeConsumerGroups", others, found::add, failures),
                    found::add,
                    failures);
        }
        return found;
    }

    /** Returns the groups that were left unchanged because they have members. It tells of each other failure. */
    public Set<Group> set(
            Map<Group, Map<TopicPartition, GroupSnapshot.Commit>> commits,
            BiConsumer<Group, ClusterException> failures) {
        Set<Group> withMembers = new HashSet<>();
        List<Admin> clients = new ArrayList<>(List.of(admin));
        try {
            while (clients.size() < Math.min(MOST_CLIENTS, commits.size() / GROUPS_PER_CLIENT)) {
                clients.add(cluster.newClient());
            }
            for (List<Group> batch : Batches.of(commits.keySet(), GROUPS_PER_CLIENT * clients.size())) {
                Map<Group, KafkaFuture<?>> asked = new HashMap<>();
                for (Group group : batch) {
                    asked.put(
                            group,
                            alter(
                                    clients.get(asked.size() % clients.size()),
                                    group,
                                    requireNonNull(commits.get(group))));
                }
                asked.forEach((group, answer) -> {
                    try {
                        cluster.await("set the offsets of the " + group, answer);
                    } catch (ClusterException e) {
                        if (e.getCause() instanceof UnknownMemberIdException
                                || e.getCause() instanceof GroupNotEmptyException) {
                            withMembers.add(group);
                        } else {
                            failures.accept(group, e);
                        }
                    }
                });
            }
        } finally {
            clients.stream().skip(1).forEach(client -> client.close(Duration.ZERO));
        }
        return withMembers;
    }

    /** Returns the groups that are not of the kind that this method describes. */
    private List<Group> describe(
            String method,
            List<Group> groups,
            Consumer<Group> hasMembers,
            BiConsumer<Group, ClusterException> failures) {
        if (groups.isEmpty() || !NewerApi.adminHas(method)) {
            return groups;
        }
        Map<?, ?> described = (Map<?, ?>) NewerApi.call(
                NewerApi.call(admin, method, groups.stream().map(Group::name).toList()), "describedGroups");
        List<Group> notFound = new ArrayList<>();
        for (Group group : groups) {
            try {
                Object description = cluster.await(
                        "describe the " + group, (KafkaFuture<?>) requireNonNull(described.get(group.name())));
                if (!((Collection<?>) NewerApi.call(description, "members")).isEmpty()) {
                    hasMembers.accept(group);
                }
            } catch (ClusterException e) {
                // A broker may know nothing of that kind.
                if (e.getCause() instanceof GroupIdNotFoundException
                        || e.getCause() instanceof UnsupportedVersionException) {
                    notFound.add(group);
                } else {
                    failures.accept(group, e);
                }
            }
        }
        return notFound;
    }

    private static KafkaFuture<?> alter(Admin admin, Group group, Map<TopicPartition, GroupSnapshot.Commit> commits) {
        if (group.kind() == Group.Kind.SHARE) {
            Map<TopicPartition, Long> offsets = new HashMap<>();
            commits.forEach((partition, commit) -> offsets.put(partition, commit.offset()));
            return NewerApi.future(NewerApi.call(admin, "alterShareGroupOffsets", group.name(), offsets), "all");
        }
        Map<TopicPartition, OffsetAndMetadata> offsets = new HashMap<>();
        commits.forEach((partition, commit) ->
                offsets.put(partition, new OffsetAndMetadata(commit.offset(), commit.metadata())));
        return admin.alterConsumerGroupOffsets(group.name(), offsets).all();
    }

    /** One request for each kind. */
    private Map<Group, KafkaFuture<?>> ask(Collection<Group> groups) {
        Map<Boolean, List<Group>> byShare =
                groups.stream().collect(Collectors.partitioningBy(group -> group.kind() == Group.Kind.SHARE));
        List<Group> consumers = requireNonNull(byShare.get(false));
        List<Group> shares = requireNonNull(byShare.get(true));
        Map<Group, KafkaFuture<?>> asked = new HashMap<>();
        if (!consumers.isEmpty()) {
            ListConsumerGroupOffsetsResult result = admin.listConsumerGroupOffsets(consumers.stream()
                    .collect(Collectors.toMap(Group::name, group -> new ListConsumerGroupOffsetsSpec())));
            consumers.forEach(group -> asked.put(group, result.partitionsToOffsetAndMetadata(group.name())));
        }
        if (!shares.isEmpty()) {
            Object result = NewerApi.call(
                    admin,
                    "listShareGroupOffsets",
                    shares.stream()
                            .collect(Collectors.toMap(
                                    Group::name, group -> NewerApi.create("ListShareGroupOffsetsSpec"))));
            // Kafka 4.2 renamed the call, and gave its result a class of its own.
            String method = Stream.of(result.getClass().getMethods())
                    .map(Method::getName)
                    .filter(name -> name.startsWith("partitionsToOffset"))
                    .findFirst()
                    .orElseThrow();
            shares.forEach(group -> asked.put(group, NewerApi.future(result, method, group.name())));
        }
        return asked;
    }

    private static Optional<GroupSnapshot.Commit> toCommit(@Nullable Object offset) {
        return Optional.ofNullable(offset)
                .map(found -> found instanceof OffsetAndMetadata committed
                        ? new GroupSnapshot.Commit(
                                committed.offset(), Objects.requireNonNullElse(committed.metadata(), ""))
                        : new GroupSnapshot.Commit((Long) NewerApi.call(found, "startOffset"), ""))
                .filter(commit -> commit.offset() >= 0);
    }
}
