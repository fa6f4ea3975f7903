package io.logreel.cli.commands.restore;

import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.recovery.AccessRestore;
import io.logreel.core.recovery.GroupRestore;
import io.logreel.core.recovery.Recovery;
import java.util.List;
import java.util.Optional;

/** Tells how a restore goes once its records are written. */
final class RestoreReport implements Recovery.Listener {
    private final Terminal terminal;
    private final RestoreJson json;
    private final GroupRestore.Permission permission;
    private final boolean groupsKnown;
    private final boolean keptCleanupPolicy;

    /** @param groupsKnown false if some groups get no offsets */
    RestoreReport(
            Terminal terminal,
            RestoreJson json,
            GroupRestore.Permission permission,
            boolean groupsKnown,
            boolean keptCleanupPolicy) {
        this.terminal = terminal;
        this.json = json;
        this.permission = permission;
        this.groupsKnown = groupsKnown;
        this.keptCleanupPolicy = keptCleanupPolicy;
    }

    @Override
    public boolean groupsDealtWith(List<GroupRestore.Report> reports) {
        json.groupsDealtWith(reports);
        return GroupReports.print(terminal, reports, permission) && groupsKnown;
    }

    @Override
    public void settingsRefused(String topic, ClusterException failure) {
        json.settingsRefused(topic);
        terminal.warn(topic + " has its records, but NOT its own configs. " + failure.getMessage()
                + (failure.isRefusedConfig() && !keptCleanupPolicy
                        ? " If the cluster does not let cleanup.policy change, delete this copy and restore it with --keep-cleanup-policy, or create it yourself first."
                        : " Fix that, and run the restore again."));
    }

    void end(Recovery.Result result, Optional<AccessRestore> access, int topics) {
        json.ended(result);
        result.problems().forEach(terminal::warn);
        access.ifPresent(plan -> AccessOptions.report(terminal, plan, result.complete()));
        if (result.problems().isEmpty()) {
            terminal.say("Restored %s into %s. Checked the first offset, end and configs of %s."
                    .formatted(
                            HumanFormat.count(json.toWrite(), "record"),
                            HumanFormat.count(topics, "topic"),
                            HumanFormat.count(result.partitions(), "partition")));
        } else {
            terminal.warn("The restore is NOT finished, as the cluster does not have what was planned. "
                    + (result.groupsDealtWith()
                            ? "Do not start the applications."
                            : "No group was set, and the topics may have temporary configs."));
        }
    }
}
