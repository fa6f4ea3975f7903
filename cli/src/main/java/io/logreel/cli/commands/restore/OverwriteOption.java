package io.logreel.cli.commands.restore;

import io.logreel.core.recovery.GroupRestore;
import picocli.CommandLine.Option;

/** The option without which a command moves no group that has offsets. */
final class OverwriteOption {
    @Option(
            names = "--execute",
            description =
                    "Overwrite the offsets that groups have in these topics already, and any quotas that are restored.")
    private boolean execute;

    GroupRestore.Permission permission() {
        return execute ? GroupRestore.Permission.OVERWRITE : GroupRestore.Permission.SET_NEW;
    }
}
