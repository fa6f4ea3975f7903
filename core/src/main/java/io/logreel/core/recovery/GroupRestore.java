package io.logreel.core.recovery;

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
import java.util.Set;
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
        Map<Group, ClusterException> failures = new HashMap<>(existing.failed());
        List<Report> planned = new ArrayList<>();
        byGroup.forEach((group, own) ->
                planned.add(plan(group, own, existing.known().getOrDefault(group, Map.of()), permission)));
        Set<Group> withMembers = cluster.groups()
                .withMembers(
                        planned.stream()
                                .filter(report -> report.status() != Status.ALREADY_SET)
                                .map(Report::group)
                                .toList(),
                        failures::putIfAbsent);
        withMembers.addAll(cluster.groups()
                .set(
                        planned.stream()
                                .filter(report -> report.status() == Status.SET
                                        && !withMembers.contains(report.group())
                                        && !failures.containsKey(report.group()))
                                .collect(Collectors.toMap(Report::group, report -> commits(report.moves()))),
                        failures::putIfAbsent));
        return planned.stream()
                .map(report -> {
                    ClusterException failure = failures.get(report.group());
                    Status status = failure != null
                            ? Status.FAILED
                            : withMembers.contains(report.group()) ? Status.HAS_MEMBERS : report.status();
                    return new Report(
                            report.group(),
                            status,
                            report.moves(),
                            report.current(),
                            failure == null ? "" : String.valueOf(failure.getMessage()));
                })
                .toList();
    }

    /** What is to become of a group that has no members. */
    private static Report plan(
            Group group,
            List<GroupMove> moves,
            Map<TopicPartition, GroupSnapshot.Commit> existing,
            Permission permission) {
        Map<TopicPartition, GroupSnapshot.Commit> wanted = commits(moves);
        Map<TopicPartition, GroupSnapshot.Commit> current = new HashMap<>(existing);
        current.keySet().retainAll(wanted.keySet());
        boolean overwrites = current.entrySet().stream()
                .anyMatch(now -> now.getValue().offset()
                        != requireNonNull(wanted.get(now.getKey())).offset());
        Status status = permission == Permission.LOOK ? Status.WOULD_BE_SET : Status.SET;
        if (!overwrites && current.size() == wanted.size()) {
            status = Status.ALREADY_SET;
        } else if (overwrites && permission != Permission.OVERWRITE) {
            status = Status.HAS_OFFSETS;
        }
        return new Report(group, status, moves, current, "");
    }

    private static Map<TopicPartition, GroupSnapshot.Commit> commits(List<GroupMove> moves) {
        return moves.stream().collect(Collectors.toMap(GroupMove::partition, GroupMove::commit));
    }
}
