package io.logreel.storage.internal.metadata;

import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.GroupSnapshot;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeMap;

/** A generation's snapshots of group offsets, each a JSON file named by its time: {@code groups/orders/1772366400000.json}. */
public record GroupsFolder(TopicFolder topic) {
    public Path file(long time) {
        return history().file(time);
    }

    public NavigableSet<Long> times() throws IOException {
        return history().times();
    }

    /** Empty if it has been thinned out since it was listed. */
    public Optional<GroupSnapshot> read(long time) throws IOException {
        JsonFile json = history().read(time).orElse(null);
        return json == null ? Optional.empty() : Optional.of(parse(time, json));
    }

    public List<CommittedFile> committedFiles() throws IOException {
        return history().committedFiles();
    }

    /** It becomes the latest even if the clock has gone back. */
    public void add(GroupSnapshot snapshot) throws IOException {
        try (Closeable lock = topic.lock()) {
            for (long surplus : HistoryFolder.surplus(history().add(snapshot.time(), fieldsOf(snapshot)))) {
                history().delete(surplus);
            }
        }
    }

    private static Map<String, Object> fieldsOf(GroupSnapshot snapshot) {
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("groups", fieldsOf(snapshot.groups()));
        if (!snapshot.shareGroups().isEmpty()) {
            fields.put("shareGroups", fieldsOf(snapshot.shareGroups()));
        }
        return fields;
    }

    private static GroupSnapshot parse(long time, JsonFile json) throws DamageException {
        return new GroupSnapshot(
                time,
                parse(json.object("groups")),
                json.has("shareGroups") ? parse(json.object("shareGroups")) : Map.of());
    }

    private static Map<String, Object> fieldsOf(Map<String, Map<Integer, GroupSnapshot.Commit>> groups) {
        Map<String, Object> fields = new TreeMap<>();
        groups.forEach((group, commits) -> {
            Map<Integer, Object> partitions = new TreeMap<>();
            commits.forEach((partition, commit) -> partitions.put(
                    partition, new TreeMap<>(Map.of("offset", commit.offset(), "metadata", commit.metadata()))));
            fields.put(group, partitions);
        });
        return fields;
    }

    private static Map<String, Map<Integer, GroupSnapshot.Commit>> parse(JsonFile listed) throws DamageException {
        Map<String, Map<Integer, GroupSnapshot.Commit>> groups = new TreeMap<>();
        for (String group : listed.names()) {
            Map<Integer, GroupSnapshot.Commit> commits = new TreeMap<>();
            for (String partition : listed.object(group).names()) {
                JsonFile commit = listed.object(group).object(partition);
                if (!partition.matches("[0-9]{1,9}") || commit.number("offset") < 0) {
                    throw listed.damage("it holds an impossible value");
                }
                commits.put(
                        Integer.valueOf(partition),
                        new GroupSnapshot.Commit(commit.number("offset"), commit.text("metadata")));
            }
            groups.put(group, commits);
        }
        return groups;
    }

    private HistoryFolder history() {
        return new HistoryFolder(
                topic.archive(), topic.archive().path().resolve("groups").resolve(topic.name()));
    }
}
