package io.logreel.cli.commands;

import io.logreel.cli.terminal.Terminal;
import io.logreel.cli.terminal.Words;
import io.logreel.connect.restore.GroupMove;
import io.logreel.connect.restore.GroupRestore;
import io.logreel.storage.internal.Printable;
import io.logreel.storage.model.GroupSnapshot;
import java.util.List;

/** Tells what has become of each consumer group. */
final class GroupReports {
    private GroupReports() {}

    /** False if some group could not be given its offsets. */
    static boolean print(Terminal terminal, List<GroupRestore.Report> reports) {
        for (GroupRestore.Report report : reports) {
            String partitions = Words.count(report.moves().size(), "partition");
            terminal.say("Group " + Printable.quote(report.group()) + ": "
                    + switch (report.status()) {
                        case SET -> "set in " + partitions + ".";
                        case WOULD_BE_SET -> "would be set in " + partitions + ".";
                        case ALREADY_SET -> "has its offsets already.";
                        case HAS_OFFSETS -> "left alone, as it has other offsets. Add --execute to overwrite them:";
                        case HAS_MEMBERS ->
                            "left alone, as it has live members. Stop them, and run 'logreel restore-groups --execute'.";
                        case FAILED -> "NOT set. " + report.failure();
                    });
            if (report.status() == GroupRestore.Status.HAS_OFFSETS
                    || report.status() == GroupRestore.Status.WOULD_BE_SET) {
                for (GroupMove move : report.moves()) {
                    GroupSnapshot.Commit now = report.current().get(move.partition());
                    terminal.say("  " + move.partition() + ": " + (now == null ? "none" : now.offset()) + " -> "
                            + move.commit().offset());
                }
            }
            report.moves().stream()
                    .flatMap(move -> move.doubt().stream())
                    .distinct()
                    .forEach(doubt -> terminal.say("  Not exact, so it may read records again: " + doubt));
        }
        return reports.stream()
                .noneMatch(report -> report.status() == GroupRestore.Status.HAS_MEMBERS
                        || report.status() == GroupRestore.Status.FAILED);
    }
}
