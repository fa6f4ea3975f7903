package io.logreel.storage.model;

import java.util.Map;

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
}
