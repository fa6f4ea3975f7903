package io.logreel.storage.internal.metadata;

import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * An archive's checkpoints, each a JSON file named by its time: {@code checkpoints/1772366400000.json}, or the same
 * in {@code checkpoints/exactly-once}. Under
 * {@code topics}, each generation has {@code starts} and {@code ends} by partition, and each group has {@code offsets} and
 * any {@code metadata} by partition. That takes a quarter of the memory of an object for each commit.
 */
public record CheckpointsFolder(ArchiveFolder archive) {
    /** The kinds are kept and thinned apart, or a sink's frequent checkpoints would crowd out the exactly-once ones. */
    public NavigableSet<Long> times(Checkpoint.Kind kind) throws IOException {
        return history(kind).times();
    }

    public NavigableSet<Long> times() throws IOException {
        NavigableSet<Long> times = times(Checkpoint.Kind.AT_LEAST_ONCE);
        times.addAll(times(Checkpoint.Kind.EXACTLY_ONCE));
        return times;
    }

    public Path file(long time) throws IOException {
        return history(kindOf(time)).file(time);
    }

    /** Empty if it has been thinned out since it was listed. */
    public Optional<Checkpoint> read(long time) throws IOException {
        Checkpoint.Kind kind = kindOf(time);
        JsonFile json = history(kind).read(time).orElse(null);
        if (json == null) {
            return Optional.empty();
        }
        if (!json.text("kind").equals(nameOf(kind))) {
            throw json.damage("it is of another kind than its folder");
        }
        try {
            List<Checkpoint.Topic> topics = new ArrayList<>();
            for (String name : json.object("topics").names()) {
                topics.add(parseTopic(time, name, json.object("topics").object(name)));
            }
            return Optional.of(new Checkpoint(
                    time,
                    topics,
                    kind,
                    Objects.requireNonNullElse(json.textOrNull("whyNotExact"), ""),
                    json.has("others")
                            ? Optional.of(Set.copyOf(json.object("others").names()))
                            : Optional.empty()));
        } catch (IllegalArgumentException | ArithmeticException e) {
            throw json.damage("it holds an impossible value");
        }
    }

    /** Returns the time that it is kept under, which is later than any other's even if the clock has gone back. */
    public long add(Checkpoint checkpoint) throws IOException {
        Map<String, Object> topics = new TreeMap<>();
        checkpoint.topics().forEach(topic -> topics.put(topic.name(), fieldsOf(topic)));
        if (topics.size() < checkpoint.topics().size()) {
            throw new IllegalArgumentException("A checkpoint can have only one generation of each topic");
        }
        Map<String, Object> fields = new TreeMap<>(Map.of("kind", nameOf(checkpoint.kind()), "topics", topics));
        if (!checkpoint.whyNotExact().isEmpty()) {
            fields.put("whyNotExact", checkpoint.whyNotExact());
        }
        if (checkpoint.others().isPresent()) {
            Map<String, Object> others = new TreeMap<>();
            checkpoint.others().get().forEach(name -> others.put(name, Map.of()));
            fields.put("others", others);
        }
        try (Closeable lock = archive.lock("checkpoints")) {
            NavigableSet<Long> times = times();
            return history(checkpoint.kind())
                    .add(Math.max(checkpoint.time(), times.isEmpty() ? 0 : times.last() + 1), fields)
                    .last();
        }
    }

    /** Those that are too old, or too close to others, to be kept for their own sake. */
    public static NavigableSet<Long> surplus(NavigableSet<Long> times) {
        return HistoryFolder.surplus(times);
    }

    /** By the path of their folder within the archive. */
    public Map<String, List<CommittedFile>> committedFiles() throws IOException {
        Map<String, List<CommittedFile>> files = new TreeMap<>();
        for (Checkpoint.Kind kind : Checkpoint.Kind.values()) {
            files.put(
                    archive.path().relativize(history(kind).path()).toString(),
                    history(kind).committedFiles());
        }
        return files;
    }

    public void delete(long time) throws IOException {
        history(kindOf(time)).delete(time);
    }

    private static Map<String, Object> fieldsOf(Checkpoint.Topic topic) {
        Map<Integer, Long> starts = new TreeMap<>();
        Map<Integer, Long> ends = new TreeMap<>();
        for (OffsetRange offsets : topic.partitions()) {
            starts.put(starts.size(), offsets.from());
            ends.put(ends.size(), offsets.to());
        }
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("generation", topic.generation());
        fields.put("topicId", topic.topicId());
        topic.policy().ifPresent(policy -> fields.put("policy", policy));
        fields.put("starts", starts);
        fields.put("ends", ends);
        fields.put("groups", fieldsOf(topic.groups().groups()));
        fields.put("shareGroups", fieldsOf(topic.groups().shareGroups()));
        if (!topic.leftOut().isEmpty()) {
            Map<Integer, Object> leftOut = new TreeMap<>();
            topic.leftOut().forEach((partition, ranges) -> leftOut.put(partition, JsonFile.fieldsOf(ranges)));
            fields.put("leftOut", leftOut);
        }
        if (!topic.purged().isEmpty()) {
            fields.put("purged", new TreeMap<>(topic.purged()));
        }
        if (!topic.removals().isEmpty()) {
            fields.put("removals", new TreeMap<>(topic.removals()));
        }
        return fields;
    }

    private static Map<String, Object> fieldsOf(Map<String, Map<Integer, GroupSnapshot.Commit>> groups) {
        Map<String, Object> fields = new TreeMap<>();
        groups.forEach((group, commits) -> {
            Map<Integer, Long> offsets = new TreeMap<>();
            Map<Integer, String> metadata = new TreeMap<>();
            commits.forEach((partition, commit) -> {
                offsets.put(partition, commit.offset());
                if (!commit.metadata().isEmpty()) {
                    metadata.put(partition, commit.metadata());
                }
            });
            fields.put(group, new TreeMap<>(Map.of("offsets", offsets, "metadata", metadata)));
        });
        return fields;
    }

    private static Checkpoint.Topic parseTopic(long time, String name, JsonFile json) throws DamageException {
        List<OffsetRange> partitions = new ArrayList<>();
        for (int number = 0; number < json.object("ends").names().size(); number++) {
            partitions.add(new OffsetRange(
                    json.object("starts").number(String.valueOf(number)),
                    json.object("ends").number(String.valueOf(number))));
        }
        Map<Integer, List<OffsetRange>> leftOut = new TreeMap<>();
        for (String partition : json.has("leftOut") ? json.object("leftOut").names() : Set.<String>of()) {
            leftOut.put(Integer.valueOf(partition), json.object("leftOut").ranges(partition));
        }
        return new Checkpoint.Topic(
                name,
                Math.toIntExact(json.number("generation")),
                json.text("topicId"),
                partitions,
                new GroupSnapshot(time, parseGroups(json.object("groups")), parseGroups(json.object("shareGroups"))),
                leftOut,
                parseNumbers(json, "removals"),
                parseNumbers(json, "purged"),
                Optional.ofNullable(json.textOrNull("policy")));
    }

    private static Map<Integer, Long> parseNumbers(JsonFile json, String field) throws DamageException {
        Map<Integer, Long> numbers = new TreeMap<>();
        for (String partition : json.has(field) ? json.object(field).names() : Set.<String>of()) {
            numbers.put(Integer.valueOf(partition), json.object(field).number(partition));
        }
        return numbers;
    }

    private static Map<String, Map<Integer, GroupSnapshot.Commit>> parseGroups(JsonFile json) throws DamageException {
        Map<String, Map<Integer, GroupSnapshot.Commit>> groups = new TreeMap<>();
        for (String group : json.names()) {
            JsonFile offsets = json.object(group).object("offsets");
            JsonFile metadata = json.object(group).object("metadata");
            Map<Integer, GroupSnapshot.Commit> commits = new TreeMap<>();
            for (String partition : offsets.names()) {
                commits.put(
                        Integer.valueOf(partition),
                        new GroupSnapshot.Commit(
                                offsets.number(partition), metadata.has(partition) ? metadata.text(partition) : ""));
            }
            groups.put(group, commits);
        }
        return groups;
    }

    private Checkpoint.Kind kindOf(long time) throws IOException {
        HistoryFolder exact = history(Checkpoint.Kind.EXACTLY_ONCE);
        return archive.disk().size(exact.file(time)).isPresent()
                ? Checkpoint.Kind.EXACTLY_ONCE
                : Checkpoint.Kind.AT_LEAST_ONCE;
    }

    private static String nameOf(Checkpoint.Kind kind) {
        return kind == Checkpoint.Kind.EXACTLY_ONCE ? "exactly-once" : "at-least-once";
    }

    private HistoryFolder history(Checkpoint.Kind kind) {
        Path all = archive.path().resolve("checkpoints");
        return new HistoryFolder(archive, kind == Checkpoint.Kind.EXACTLY_ONCE ? all.resolve(nameOf(kind)) : all);
    }
}
