package io.logreel.cli.options;

import io.logreel.connect.restore.ArchivedGroups;
import java.util.List;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Which groups get offsets, and from where. */
public final class RestoredGroupOptions {
    @Mixin
    private GroupOptions groups = new GroupOptions();

    @Option(
            names = "--groups-from",
            paramLabel = "SOURCE",
            description =
                    "checkpoint (the default), or snapshot: the last offsets that were read, with which an application may skip input.")
    private ArchivedGroups.Source source = ArchivedGroups.Source.CHECKPOINT;

    public List<String> named() {
        return groups.named();
    }

    public ArchivedGroups.Request request(long time) {
        return new ArchivedGroups.Request(groups::includes, time, source);
    }
}
