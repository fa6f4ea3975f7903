package io.logreel.cli.commands;

import io.logreel.core.restore.ArchivedGroups;
import java.util.List;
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

    List<String> named() {
        return groups.named();
    }

    ArchivedGroups.Request request(long time) {
        return new ArchivedGroups.Request(groups::includes, time, source);
    }
}
