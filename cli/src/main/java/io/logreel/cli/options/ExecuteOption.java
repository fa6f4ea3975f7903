package io.logreel.cli.options;

import io.logreel.storage.model.Mode;
import picocli.CommandLine.Option;

/** The word that a command needs before it destroys anything. */
public final class ExecuteOption {
    @Option(names = "--execute", description = "Carry the plan out. Without this, it is only shown.")
    private boolean execute;

    public Mode mode() {
        return execute ? Mode.EXECUTE : Mode.PLAN;
    }
}
