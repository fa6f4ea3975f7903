package io.logreel.cli.status;

import io.logreel.core.cluster.Group;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.GroupSnapshot;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Where a group last stood in one partition of an archived topic.
 *
 * @param lag the archived offsets from there on
 * @param time of the snapshot. One is kept only when some group has moved.
 */
public record GroupOffset(Group group, ArchivedTopic topic, int partition, long offset, long lag, long time) {
    /** In order of group and partition. */
    public static List<GroupOffset> in(ArchivedTopic topic) throws IOException {
        GroupSnapshot snapshot = topic.groupsAt(Long.MAX_VALUE).orElse(new GroupSnapshot(0, Map.of()));
        Map<Integer, Long> ends = new HashMap<>();
        List<GroupOffset> offsets = new ArrayList<>();
        for (Map.Entry<Group, Map<Integer, GroupSnapshot.Commit>> group :
                Group.offsetsIn(snapshot).entrySet()) {
            for (Map.Entry<Integer, GroupSnapshot.Commit> commit : new TreeMap<>(group.getValue()).entrySet()) {
                int number = commit.getKey();
                if (number < topic.metadata().partitionCount() && !ends.containsKey(number)) {
                    ends.put(number, topic.partition(number).endOffset());
                }
                offsets.add(new GroupOffset(
                        group.getKey(),
                        topic,
                        number,
                        commit.getValue().offset(),
                        Math.max(
                                0,
                                ends.getOrDefault(number, 0L)
                                        - commit.getValue().offset()),
                        snapshot.time()));
            }
        }
        return offsets;
    }
}
