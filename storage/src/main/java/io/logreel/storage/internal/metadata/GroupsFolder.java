package io.logreel.storage.internal.metadata;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.model.GroupSnapshot;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A generation's snapshots of group offsets, each a JSON file named by its time: {@code groups/orders/1772366400000.json}. */
public record GroupsFolder(TopicFolder topic) {
    private static final Pattern NAME = Pattern.compile("(0|[1-9][0-9]{0,17})\\.json");
    private static final int RECENT = 120;

    /** Behind the recent ones, one snapshot is kept of each step, for so many steps. */
    private record Tier(Duration step, int steps) {}

    private static final List<Tier> TIERS = List.of(
            new Tier(Duration.ofMinutes(10), 144),
            new Tier(Duration.ofHours(1), 168),
            new Tier(Duration.ofDays(1), 400));

    public Path path() {
        return topic.archive().path().resolve("groups").resolve(topic.name());
    }

    public Path file(long time) {
        return path().resolve(time + ".json");
    }

    public NavigableSet<Long> times() throws IOException {
        NavigableSet<Long> times = new TreeSet<>();
        for (String name : disk().isDirectory(path()) ? disk().list(path()) : List.<String>of()) {
            Matcher parts = NAME.matcher(name);
            if (parts.matches()) {
                times.add(Long.parseLong(parts.group(1)));
            }
        }
        return times;
    }

    /** Empty if it has been thinned out since it was listed. */
    public Optional<GroupSnapshot> read(long time) throws IOException {
        JsonFile json = JsonFile.read(disk(), file(time)).orElse(null);
        if (json == null) {
            return Optional.empty();
        }
        Map<String, Map<Integer, GroupSnapshot.Commit>> groups = new TreeMap<>();
        JsonFile listed = json.object("groups");
        for (String group : listed.names()) {
            Map<Integer, GroupSnapshot.Commit> commits = new TreeMap<>();
            for (String partition : listed.object(group).names()) {
                JsonFile commit = listed.object(group).object(partition);
                if (!partition.matches("[0-9]{1,9}") || commit.number("offset") < 0) {
                    throw json.damage("it holds an impossible value");
                }
                commits.put(
                        Integer.valueOf(partition),
                        new GroupSnapshot.Commit(commit.number("offset"), commit.text("metadata")));
            }
            groups.put(group, commits);
        }
        return Optional.of(new GroupSnapshot(time, groups));
    }

    /** It becomes the latest even if the clock has gone back. */
    public void add(GroupSnapshot snapshot) throws IOException {
        Map<String, Object> groups = new TreeMap<>();
        snapshot.groups().forEach((group, commits) -> {
            Map<Integer, Object> partitions = new TreeMap<>();
            commits.forEach((partition, commit) -> partitions.put(
                    partition, new TreeMap<>(Map.of("offset", commit.offset(), "metadata", commit.metadata()))));
            groups.put(group, partitions);
        });
        try (Closeable lock = topic.lock()) {
            NavigableSet<Long> times = times();
            if (times.isEmpty()) {
                for (Path folder : List.of(requireNonNull(path().getParent()), path())) {
                    disk().createDirectory(folder);
                    disk().syncDirectory(requireNonNull(folder.getParent()));
                }
            }
            times.add(Math.max(snapshot.time(), times.isEmpty() ? 0 : times.last() + 1));
            JsonFile.write(disk(), file(times.last()), Map.of("groups", groups));
            for (long surplus : surplus(times)) {
                disk().delete(file(surplus));
            }
        }
    }

    /** Keeping the last of each step means that a quiet stretch still has the snapshot that held throughout it. */
    private static Set<Long> surplus(NavigableSet<Long> times) {
        Set<Long> surplus = new HashSet<>(times);
        times.descendingSet().stream().limit(RECENT).forEach(surplus::remove);
        for (Tier tier : TIERS) {
            long step = tier.step().toMillis();
            Long time = times.last();
            for (int kept = 0; time != null && kept < tier.steps(); kept++) {
                surplus.remove(time);
                time = times.lower(time - time % step);
            }
        }
        return surplus;
    }

    private Disk disk() {
        return topic.archive().disk();
    }
}
