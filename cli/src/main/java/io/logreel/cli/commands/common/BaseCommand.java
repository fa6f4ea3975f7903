package io.logreel.cli.commands.common;

import static java.util.Objects.requireNonNull;

import io.logreel.cli.terminal.Terminal;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParentCommand;

/** What all commands have. */
public abstract class BaseCommand implements Callable<Integer> {
    /** The command line that it is part of. */
    public interface Parent {
        Terminal terminal();
    }

    @ParentCommand
    private @Nullable Parent parent;

    @Override
    public final Integer call() throws IOException, InterruptedException {
        Terminal terminal = requireNonNull(parent).terminal();
        terminal.whenInterrupted(this::interrupted);
        try (Closeable opened = this::release) {
            return run(terminal) ? ExitCode.OK : ExitCode.SOFTWARE;
        } finally {
            terminal.whenInterrupted(List::of);
        }
    }

    /** False if it has reported damage, a difference or work left undone. */
    protected abstract boolean run(Terminal terminal) throws IOException, InterruptedException;

    /** What state Ctrl-C leaves things in, and what to run next. Asked on another thread. */
    protected List<String> interrupted() {
        return List.of("Interrupted. Nothing was changed.");
    }

    /** After the run, however it has ended. */
    protected void release() throws IOException {}
}
