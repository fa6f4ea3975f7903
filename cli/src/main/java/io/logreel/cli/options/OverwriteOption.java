package io.logreel.cli.options;

import io.logreel.connect.restore.GroupRestore;
import picocli.CommandLine.Option;

/** The word that a command needs before it moves a group that has offsets. */
public final class OverwriteOption {
    @Option(names = "--execute", description = "Overwrite the offsets that groups have in these topics already.")
    private boolean execute;

    public GroupRestore.Permission permission() {
        return execute ? GroupRestore.Permission.OVERWRITE : GroupRestore.Permission.SET_NEW;
    }
}
