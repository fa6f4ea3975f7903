package io.logreel.storage.model;

import java.util.Map;

/**
 * Where consumer groups stood in one generation of a topic.
 *
 * @param time milliseconds since the epoch, by which all of these offsets had been committed
 * @param groups by group name, then by partition
 */
public record GroupSnapshot(long time, Map<String, Map<Integer, Commit>> groups) {
    /** A group's next offset to read, with the text that its consumer stored beside it. */
    public record Commit(long offset, String metadata) {}
}
