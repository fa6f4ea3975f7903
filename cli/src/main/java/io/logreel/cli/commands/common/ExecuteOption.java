package io.logreel.cli.commands.common;

import io.logreel.storage.model.Mode;
import picocli.CommandLine.Option;

/** The option without which a command destroys nothing. */
public final class ExecuteOption {
    @Option(names = "--execute", description = "Make the changes. Without this, they are only shown.")
    private boolean execute;

    public Mode mode() {
        return execute ? Mode.EXECUTE : Mode.PLAN;
    }
}
