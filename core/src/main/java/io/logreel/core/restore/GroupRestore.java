package io.logreel.core.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.Group;
import io.logreel.core.cluster.Groups;
import io.logreel.storage.model.GroupSnapshot;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;

/** Gives groups their offsets, each group wholly or not at all. */
public final class GroupRestore {
    /** How far to go. */
    public enum Permission {
        LOOK,
        SET_NEW,
        OVERWRITE
    }

    public enum Status {
        SET,
        WOULD_BE_SET,
        ALREADY_SET,
        /** Left alone, as it has other offsets in these partitions. */
        HAS_OFFSETS,
        /** Left alone, as its consumers are running. */
        HAS_MEMBERS,
        FAILED
    }

    /**
     * @param current the offsets that it had in those partitions
     * @param failure the reason, if it has failed
     */
    public record Report(
            Group group,
            Status status,
            List<GroupMove> moves,
            Map<TopicPartition, GroupSnapshot.Commit> current,
            String failure) {
        /** Whether it is left with an offset from which it reads records again that the archive says it has read. */
        public boolean isLeftBehind() {
            return status == Status.HAS_OFFSETS
                    && moves.stream()
                            .anyMatch(move ->
                                    current.getOrDefault(move.partition(), NONE).offset()
                                            < move.commit().offset());
        }
    }

    private static final GroupSnapshot.Commit NONE = new GroupSnapshot.Commit(-1, "");

    private GroupRestore() {}

    /** In order of name. One group's failure does not stop the others. */
    public static List<Report> run(Cluster cluster, List<GroupMove> moves, Permission permission) {
        Map<Group, List<GroupMove>> byGroup =
                moves.stream().collect(Collectors.groupingBy(GroupMove::group, TreeMap::new, Collectors.toList()));
        Groups.Offsets existing = cluster.groups().offsets(byGroup.keySet());
        List<Report> reports = new ArrayList<>();
        byGroup.forEach((group, own) -> {
            Map<TopicPartition, GroupSnapshot.Commit> wanted =
                    own.stream().collect(Collectors.toMap(GroupMove::partition, GroupMove::commit));
            Map<TopicPartition, GroupSnapshot.Commit> current =
                    new HashMap<>(existing.known().getOrDefault(group, Map.of()));
            current.keySet().retainAll(wanted.keySet());
            try {
                ClusterException failure = existing.failed().get(group);
                if (failure != null) {
                    throw failure;
                }
                reports.add(new Report(
                        group, apply(cluster.groups(), group, wanted, current, permission), own, current, ""));
            } catch (ClusterException e) {
                reports.add(new Report(group, Status.FAILED, own, current, String.valueOf(e.getMessage())));
            }
        });
        return reports;
    }

    private static Status apply(
            Groups groups,
            Group group,
            Map<TopicPartition, GroupSnapshot.Commit> wanted,
            Map<TopicPartition, GroupSnapshot.Commit> current,
            Permission permission)
            throws ClusterException {
        boolean overwrites = current.entrySet().stream()
                .anyMatch(now -> now.getValue().offset()
                        != requireNonNull(wanted.get(now.getKey())).offset());
        if (!overwrites && current.size() == wanted.size()) {
            return Status.ALREADY_SET;
        }
        if (groups.hasMembers(group)) {
            return Status.HAS_MEMBERS;
        }
        if (overwrites && permission != Permission.OVERWRITE) {
            return Status.HAS_OFFSETS;
        }
        if (permission == Permission.LOOK) {
            return Status.WOULD_BE_SET;
        }
        return groups.set(group, wanted) ? Status.SET : Status.HAS_MEMBERS;
    }
}
