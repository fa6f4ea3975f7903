package io.logreel.connect.source;

import io.logreel.connect.common.CommonSettings;
import io.logreel.core.Parse;
import io.logreel.storage.ArchivedPartition;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.stream.IntStream;

/**
 * Assigns partitions to tasks in turn. The connector fixes where each topic begins, so that tasks agree whenever each
 * of them looks at the archive. All generations of a partition go to one task, which keeps them in order.
 */
final class Assignment {

    private static final String COUNT = "task.count";
    private static final String FIRST_SLOTS = "task.slots";

    private final int index;
    private final int count;
    private final Map<String, Integer> firstSlots = new HashMap<>();
    private final List<Integer> selected;

    Assignment(Map<String, String> taskConfig) {
        index = CommonSettings.taskIndex(taskConfig);
        count = Integer.parseInt(taskConfig.getOrDefault(COUNT, "1"));
        for (String entry : Parse.list(taskConfig.getOrDefault(FIRST_SLOTS, ""))) {
            firstSlots.put(
                    entry.substring(0, entry.indexOf('=')), Integer.parseInt(entry.substring(entry.indexOf('=') + 1)));
        }
        selected = SourceSettings.selection(taskConfig).partitions();
    }

    /** @param partitionCounts by topic name, the number of partitions to replay */
    static List<Map<String, String>> assign(
            Map<String, String> config, SortedMap<String, Integer> partitionCounts, int tasks) {
        StringJoiner slots = new StringJoiner(",");
        int next = 0;
        for (Map.Entry<String, Integer> topic : partitionCounts.entrySet()) {
            slots.add(topic.getKey() + "=" + next);
            next = (next + topic.getValue()) % tasks;
        }
        return IntStream.range(0, tasks)
                .<Map<String, String>>mapToObj(index -> {
                    Map<String, String> task = CommonSettings.forTask(config, index);
                    task.putAll(Map.of(COUNT, String.valueOf(tasks), FIRST_SLOTS, slots.toString()));
                    return task;
                })
                .toList();
    }

    int taskCount() {
        return count;
    }

    boolean includes(ArchivedPartition partition) {
        String topic = partition.topic().name();
        long place = selected.isEmpty() ? partition.number() : Collections.binarySearch(selected, partition.number());
        return Math.floorMod(firstSlots.getOrDefault(topic, topic.hashCode()) + place, count) == index;
    }
}
