package io.logreel.cli.commands;

import static java.util.Objects.requireNonNull;

import io.logreel.cli.terminal.Terminal;
import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParentCommand;

/** What all commands have. */
abstract class BaseCommand implements Callable<Integer> {
    @ParentCommand
    private @Nullable Commands parent;

    @Override
    public final Integer call() throws IOException, InterruptedException {
        try (Closeable opened = this::release) {
            return run(requireNonNull(parent).terminal()) ? ExitCode.OK : ExitCode.SOFTWARE;
        }
    }

    /** False if it has reported damage, a difference or work left undone. */
    abstract boolean run(Terminal terminal) throws IOException, InterruptedException;

    /** After the run, however it has ended. */
    void release() throws IOException {}
}
