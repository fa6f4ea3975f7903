package io.logreel.core.recovery;

import io.logreel.core.Parse;
import io.logreel.core.cluster.Group;
import io.logreel.core.replay.SelectionException;
import io.logreel.storage.text.Printable;
import java.util.List;

/** A template for the group that gets an archived group's offsets, in which {@code {group}} stands for the archived name. */
public record TargetGroup(String template) {
    public static final TargetGroup SAME = new TargetGroup("{group}");

    private static final String PLACEHOLDER = "{group}";

    public TargetGroup {
        template = Parse.trim(template).replaceAll("(?i)\\{\\s*group\\s*}", PLACEHOLDER);
        if (template.isEmpty() || template.replace(PLACEHOLDER, "").matches("(?s).*[{}].*")) {
            throw Parse.expected("a group's name, which may contain {group}, such as new-{group}", template);
        }
    }

    /** Throws if several of the groups would become one. */
    public void check(ArchivedGroups groups) {
        if (!template.contains(PLACEHOLDER) && groups.names().size() > 1) {
            throw new SelectionException(
                    "%d groups would all become %s. Put {group} in that name, or choose one with --group."
                            .formatted(groups.names().size(), Printable.quote(template)));
        }
    }

    public List<GroupMove> rename(List<GroupMove> moves) {
        return moves.stream()
                .map(move -> new GroupMove(
                        new Group(
                                template.replace(PLACEHOLDER, move.group().name()),
                                move.group().kind()),
                        move.partition(),
                        move.commit(),
                        move.doubt()))
                .toList();
    }
}
