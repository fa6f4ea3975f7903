package io.logreel.cli;

import static java.util.Objects.requireNonNull;

import io.logreel.cli.commands.BackupCommand;
import io.logreel.cli.commands.Cat;
import io.logreel.cli.commands.Compact;
import io.logreel.cli.commands.Compare;
import io.logreel.cli.commands.Completion;
import io.logreel.cli.commands.Erase;
import io.logreel.cli.commands.Export;
import io.logreel.cli.commands.Import;
import io.logreel.cli.commands.Ls;
import io.logreel.cli.commands.Purge;
import io.logreel.cli.commands.Repair;
import io.logreel.cli.commands.RestoreCommand;
import io.logreel.cli.commands.RestoreGroups;
import io.logreel.cli.commands.Truncate;
import io.logreel.cli.commands.Verify;
import io.logreel.cli.options.Typed;
import io.logreel.cli.terminal.Terminal;
import io.logreel.connect.config.CommonSettings;
import io.logreel.connect.config.Spelling;
import io.logreel.storage.internal.Sentences;
import io.logreel.storage.model.NoArchiveException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;

/** The entry point, and the one place where failures become messages and exit codes. */
@Command(
        name = "logreel",
        description = "Looks into, checks, tidies, fills and restores Logreel archives.",
        synopsisSubcommandLabel = "COMMAND",
        mixinStandardHelpOptions = true,
        scope = ScopeType.INHERIT,
        sortOptions = false,
        abbreviateSynopsis = true,
        usageHelpWidth = 110,
        footerHeading = "%nExample:%n",
        footer = {"  logreel ls /var/lib/logreel", "", "Exit 0: fine. 1: damage, a difference or a failure. 2: misuse."
        },
        subcommands = {
            Ls.class,
            Cat.class,
            Verify.class,
            Repair.class,
            Purge.class,
            Truncate.class,
            Compact.class,
            Erase.class,
            Import.class,
            Export.class,
            BackupCommand.class,
            RestoreCommand.class,
            RestoreGroups.class,
            Compare.class,
            Completion.class,
            CommandLine.HelpCommand.class
        })
public final class Logreel implements Terminal.Source {
    private final Terminal terminal;

    private Logreel(Terminal terminal) {
        this.terminal = terminal;
    }

    public static void main(String[] args) {
        // Kafka's clients log what they also throw, and at length.
        Map.of("defaultLogLevel", "off", "log.io.logreel", "warn", "showThreadName", "false", "showLogName", "false")
                .forEach((key, value) -> System.getProperties().putIfAbsent("org.slf4j.simpleLogger." + key, value));
        System.exit(run(Terminal.ofProcess(), args));
    }

    /** Returns the exit code. */
    public static int run(Terminal terminal, String... args) {
        int status;
        try {
            status = commandLine(terminal).execute(args);
        } catch (OutOfMemoryError e) {
            terminal.warn("Out of memory. Allow more with LOGREEL_OPTS=-Xmx2g.");
            status = ExitCode.SOFTWARE;
        }
        try {
            terminal.flush();
            return status;
        } catch (IOException e) {
            return status == ExitCode.OK ? report(terminal, e) : status;
        }
    }

    @Override
    public Terminal terminal() {
        return terminal;
    }

    static CommandLine commandLine(Terminal terminal) {
        CommandLine line = new CommandLine(new Logreel(terminal))
                .setExpandAtFiles(false)
                .setOut(terminal.helpWriter())
                .setColorScheme(CommandLine.Help.defaultColorScheme(CommandLine.Help.Ansi.OFF))
                .setParameterExceptionHandler((e, args) -> misuse(terminal, e))
                .setExecutionExceptionHandler((e, failed, parsed) -> report(terminal, e));
        Typed.register(line);
        Stream.concat(Stream.of(line), line.getSubcommands().values().stream())
                .forEach(each -> each.getCommandSpec().version("Logreel " + CommonSettings.version()));
        return line;
    }

    private static int misuse(Terminal terminal, ParameterException e) {
        CommandSpec command = e.getCommandLine().getCommandSpec();
        String advice = "See '" + command.qualifiedName() + " --help'.";
        if (e instanceof CommandLine.UnmatchedArgumentException unknown
                && !unknown.getUnmatched().isEmpty()) {
            Set<String> names = new TreeSet<>(command.subcommands().keySet());
            names.addAll(command.optionsMap().keySet());
            advice = Spelling.nearMiss(unknown.getUnmatched().get(0), names)
                    .map(near -> "Did you mean '" + near + "'?")
                    .orElse(advice);
        }
        terminal.warn(Sentences.ended(String.valueOf(e.getMessage())) + " " + advice);
        return ExitCode.USAGE;
    }

    private static int report(Terminal terminal, Exception failure) {
        Throwable cause = failure instanceof UncheckedIOException ? requireNonNull(failure.getCause()) : failure;
        if (cause instanceof Terminal.PipeClosedException) {
            return ExitCode.OK;
        }
        boolean misuse = cause instanceof IllegalArgumentException || cause instanceof NoArchiveException;
        boolean worded = (misuse || cause instanceof IOException) && cause.getMessage() != null;
        terminal.warn(
                worded
                        ? String.valueOf(cause.getMessage())
                        : "Unexpected failure: " + cause + ". Run again with LOGREEL_DEBUG=1 for the details.");
        if (System.getenv("LOGREEL_DEBUG") != null) {
            terminal.trace(cause);
        }
        return misuse ? ExitCode.USAGE : ExitCode.SOFTWARE;
    }
}
