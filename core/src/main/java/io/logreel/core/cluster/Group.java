package io.logreel.core.cluster;

import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.text.Printable;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

/** A group's name, with the kind of offsets that it has. */
public record Group(String name, Kind kind) implements Comparable<Group> {
    private static final Comparator<Group> ORDER =
            Comparator.comparing(Group::name).thenComparing(Group::kind);

    public enum Kind {
        /** It commits offsets: a classic group, one on the new consumer protocol, or a streams group. */
        CONSUMER,
        /** The broker keeps a start offset for it. */
        SHARE
    }

    /** The groups of both kinds in a snapshot, each with its offsets by partition. */
    public static Map<Group, Map<Integer, GroupSnapshot.Commit>> offsetsIn(GroupSnapshot snapshot) {
        Map<Group, Map<Integer, GroupSnapshot.Commit>> offsets = new TreeMap<>();
        snapshot.groups().forEach((name, commits) -> offsets.put(new Group(name, Kind.CONSUMER), commits));
        snapshot.shareGroups().forEach((name, commits) -> offsets.put(new Group(name, Kind.SHARE), commits));
        return offsets;
    }

    public static GroupSnapshot toSnapshot(long time, Map<Group, Map<Integer, GroupSnapshot.Commit>> offsets) {
        GroupSnapshot snapshot = new GroupSnapshot(time, new HashMap<>(), new HashMap<>());
        offsets.forEach((group, commits) ->
                (group.kind == Kind.SHARE ? snapshot.shareGroups() : snapshot.groups()).put(group.name, commits));
        return snapshot;
    }

    @Override
    public int compareTo(Group other) {
        return ORDER.compare(this, other);
    }

    /** For a message, such as {@code share group 'workers'}. */
    @Override
    public String toString() {
        return (kind == Kind.SHARE ? "share group " : "group ") + Printable.quote(name);
    }
}
