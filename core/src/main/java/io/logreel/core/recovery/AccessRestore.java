package io.logreel.core.recovery;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.storage.Archive;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.ClusterAccess;
import java.io.IOException;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * What is to be done to give a cluster the archived ACLs and quotas. Nothing is ever deleted.
 *
 * @param acls those that the cluster lacks, in the order in which they are created
 * @param heldBack those that would deny something to the restore's own user
 * @param quotas those that are to be set
 * @param conflicts those that the cluster has with another value, and that are left alone
 * @param users the SCRAM users that the cluster is not known to have, with their mechanisms
 */
public record AccessRestore(
        List<ClusterAccess.Acl> acls,
        List<ClusterAccess.Acl> heldBack,
        List<ClusterAccess.Quota> quotas,
        List<ClusterAccess.Quota> conflicts,
        Map<String, String> users) {
    /** @param overwrite whether quotas that the cluster has are changed */
    public record Request(boolean acls, boolean quotas, boolean overwrite) {}

    /** Of the cluster that the plan's topics were last archived from. */
    public static Optional<ClusterAccess> archived(Archive archive, ReplayPlan plan, long time) throws IOException {
        return archive.accessAt(
                plan.checkpoint().map(Checkpoint::time).orElse(time),
                plan.targets().stream()
                        .map(target -> target.topics()
                                .get(target.topics().size() - 1)
                                .metadata()
                                .clusterId())
                        .filter(Objects::nonNull)
                        .collect(Collectors.toSet()));
    }

    /** Writes nothing. */
    public static AccessRestore plan(Cluster cluster, ClusterAccess archived, Request request) throws ClusterException {
        ClusterAccess live = cluster.access().read();
        Set<ClusterAccess.Acl> acls =
                new HashSet<>(request.acls() ? archived.acls().orElse(Set.of()) : Set.of());
        if (!acls.isEmpty()) {
            acls.removeAll(
                    live.acls()
                            .orElseThrow(
                                    () -> new ClusterException(
                                            "The cluster's ACLs cannot be read. It needs an authorizer, and this user needs Describe and Alter on the cluster. Nothing was written.")));
        }
        String own = cluster.access().ownPrincipal().orElse("");
        // The first ACL on the cluster itself can take away the right to create more, so those come last.
        Map<Boolean, List<ClusterAccess.Acl>> byLockout = acls.stream()
                .sorted(Comparator.comparing(
                                (ClusterAccess.Acl acl) -> acl.resourceType().equals("CLUSTER"))
                        .thenComparing(ClusterAccess.Acl::toString))
                .collect(Collectors.partitioningBy(acl ->
                        acl.permission().equals("DENY") && acl.principal().equals(own)));

        Set<ClusterAccess.Quota> quotas =
                new HashSet<>(request.quotas() ? archived.quotas().orElse(Set.of()) : Set.of());
        if (!quotas.isEmpty()) {
            quotas.removeAll(
                    live.quotas()
                            .orElseThrow(
                                    () -> new ClusterException(
                                            "The cluster's quotas cannot be read. This user needs DescribeConfigs and AlterConfigs on the cluster. Nothing was written.")));
        }
        Set<Object> taken = live.quotas().orElse(Set.of()).stream()
                .map(quota -> Map.entry(quota.entity(), quota.key()))
                .collect(Collectors.toSet());
        Map<Boolean, List<ClusterAccess.Quota>> byConflict = quotas.stream()
                .sorted(Comparator.comparing(ClusterAccess.Quota::toString))
                .collect(Collectors.partitioningBy(
                        quota -> !request.overwrite() && taken.contains(Map.entry(quota.entity(), quota.key()))));

        Map<String, String> users = new TreeMap<>(archived.scramUsers().orElse(Map.of()));
        users.entrySet().removeAll(live.scramUsers().orElse(Map.of()).entrySet());
        return new AccessRestore(
                requireNonNull(byLockout.get(false)),
                requireNonNull(byLockout.get(true)),
                requireNonNull(byConflict.get(false)),
                requireNonNull(byConflict.get(true)),
                users);
    }

    public boolean hasWork() {
        return !acls.isEmpty() || !quotas.isEmpty();
    }

    /** Only once all else is done: a quota could slow the restore down, and an ACL could stop it. */
    void apply(Cluster cluster) throws ClusterException {
        cluster.access().set(quotas);
        cluster.access().create(acls);
    }
}
