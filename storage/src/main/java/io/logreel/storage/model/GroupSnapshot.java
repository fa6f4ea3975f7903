package io.logreel.storage.model;

import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Where consumer groups stood in one generation of a topic.
 *
 * @param time milliseconds since the epoch, by which all of these offsets had been committed
 * @param groups those that commit offsets, by group name and then by partition
 * @param shareGroups likewise the start offsets of share groups
 */
public record GroupSnapshot(
        long time, Map<String, Map<Integer, Commit>> groups, Map<String, Map<Integer, Commit>> shareGroups) {
    /** A group's next offset to read, with the text that its consumer stored beside it. */
    public record Commit(long offset, String metadata) {}

    /** Without share groups. */
    public GroupSnapshot(long time, Map<String, Map<Integer, Commit>> groups) {
        this(time, groups, Map.of());
    }

    /** By partition, the first offset that some group has yet to read. */
    public Map<Integer, Long> lowestOffsets() {
        return Stream.concat(groups.values().stream(), shareGroups.values().stream())
                .flatMap(commits -> commits.entrySet().stream())
                .collect(Collectors.toMap(
                        Map.Entry::getKey, commit -> commit.getValue().offset(), Math::min));
    }
}
