package io.logreel.cli.commands.restore;

import io.logreel.cli.commands.common.GroupOptions;
import io.logreel.core.recovery.ArchivedGroups;
import io.logreel.core.recovery.TargetGroup;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Which groups get offsets, and from where. */
final class RestoredGroupOptions {
    @Mixin
    private GroupOptions groups = new GroupOptions();

    @Option(
            names = "--groups-from",
            paramLabel = "SOURCE",
            description =
                    "checkpoint (the default), or snapshot: the last offsets that were read, with which an application may skip input.")
    private ArchivedGroups.Source source = ArchivedGroups.Source.CHECKPOINT;

    @Option(
            names = "--target-group",
            paramLabel = "NAME",
            description = "The group that gets the offsets, in which {group} stands for the archived name.")
    private TargetGroup target = TargetGroup.SAME;

    TargetGroup target() {
        return target;
    }

    List<String> named() {
        return groups.named();
    }

    ArchivedGroups.Request request(long time) {
        return new ArchivedGroups.Request(groups::includes, time, source, Set.copyOf(named()));
    }
}
