package io.logreel.cli.commands.restore;

import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.cluster.Group;
import io.logreel.core.recovery.ArchivedGroups;
import io.logreel.core.recovery.DeletedGroups;
import io.logreel.core.recovery.GroupMove;
import io.logreel.core.recovery.GroupRestore;
import io.logreel.core.recovery.SkippedInput;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;

/** Tells what has become of each consumer group. */
final class GroupReports {
    private GroupReports() {}

    /** Tells where the offsets come from. False if some groups get none because no checkpoint is complete. */
    static boolean printSource(Terminal terminal, ArchivedGroups groups) throws IOException {
        groups.damage().forEach(terminal::warn);
        boolean several = groups.checkpoints().size() > 1;
        groups.checkpoints()
                .descendingMap()
                .forEach((time, topics) ->
                        terminal.say("Group offsets%s come from the checkpoint of %s, which is %s old."
                                .formatted(
                                        several ? " in " + String.join(", ", topics) : "",
                                        HumanFormat.time(time),
                                        HumanFormat.duration(Math.max(0, System.currentTimeMillis() - time)))));
        if (groups.areApart()) {
            terminal.warn(
                    "No checkpoint has all of these topics. An application that reads one of the later topics and writes one of the earlier may skip input.");
        }
        if (!groups.checkpoints().isEmpty()) {
            groups.whyIncomplete().ifPresent(why -> terminal.say("A later checkpoint is not complete: " + why + "."));
        }
        if (!groups.fromSnapshots().isEmpty()) {
            terminal.warn(
                    "Warning: group offsets in " + String.join(", ", groups.fromSnapshots())
                            + " come from snapshots, not from a checkpoint. An application may skip input whose output was not archived.");
        }
        if (!groups.tooLate().isEmpty()) {
            terminal.warn(
                    "The archive has no checkpoint or snapshot of group offsets from before --to-time, so these are not set: "
                            + names(groups.tooLate()) + ".");
        }
        if (!groups.withoutCheckpoint().isEmpty()) {
            terminal.warn(
                    "No checkpoint is complete: %s. So these are NOT set: %s. Have them read from the start, or run 'logreel restore-groups --groups-from snapshot', with which they may skip input."
                            .formatted(groups.whyIncomplete().orElseThrow(), names(groups.withoutCheckpoint())));
        }
        groups.revived()
                .forEach(found -> terminal.say("The %s had been deleted or had expired. Its last offsets come from %s."
                        .formatted(found.group(), DeletedGroups.name(found.checkpoint()))));
        DeletedGroups.describe(groups.deleted()).ifPresent(terminal::say);
        return groups.withoutCheckpoint().isEmpty();
    }

    /** False if there is any. */
    static boolean printSkipped(Terminal terminal, List<SkippedInput> skipped) {
        SkippedInput.describe(skipped).forEach(terminal::warn);
        return skipped.isEmpty();
    }

    /** False if some group could not be given its offsets, or is left behind them by a run that was to set them. */
    static boolean print(Terminal terminal, List<GroupRestore.Report> reports, GroupRestore.Permission permission) {
        List<GroupRestore.Report> shown = new ArrayList<>(reports);
        if (terminal.summarizes(reports.size())) {
            summarize(terminal, shown, GroupRestore.Status.SET, "Set");
            summarize(terminal, shown, GroupRestore.Status.WOULD_BE_SET, "Would be set");
            summarize(terminal, shown, GroupRestore.Status.ALREADY_SET, "Set already");
        }
        for (GroupRestore.Report report : shown) {
            String partitions = HumanFormat.count(report.moves().size(), "partition");
            terminal.say((report.group().kind() == Group.Kind.SHARE ? "Share group " : "Group ")
                    + Printable.quote(report.group().name()) + ": "
                    + switch (report.status()) {
                        case SET -> "set in " + partitions + ".";
                        case WOULD_BE_SET -> "would be set in " + partitions + ".";
                        case ALREADY_SET -> "has its offsets already.";
                        case HAS_OFFSETS ->
                            "left alone, as it has other offsets."
                                    + (report.isLeftBehind() ? " It is BEHIND the archived ones." : "")
                                    + " Add --execute to overwrite them:";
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
                        || report.status() == GroupRestore.Status.FAILED
                        || (report.isLeftBehind() && permission != GroupRestore.Permission.LOOK));
    }

    private static String names(Collection<Group> groups) {
        return groups.stream().map(Group::toString).collect(Collectors.joining(", "));
    }

    /** Takes out those that have this status and need no attention, and counts them. */
    private static void summarize(
            Terminal terminal, List<GroupRestore.Report> reports, GroupRestore.Status status, String label) {
        int before = reports.size();
        if (reports.removeIf(report -> report.status() == status
                && report.moves().stream().allMatch(move -> move.doubt().isEmpty()))) {
            terminal.say(label + ": " + HumanFormat.count(before - (long) reports.size(), "group") + ".");
        }
    }
}
