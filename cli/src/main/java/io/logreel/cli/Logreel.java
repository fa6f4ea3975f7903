package io.logreel.cli;

import static java.util.Objects.requireNonNull;

import io.logreel.cli.commands.Commands;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.Spelling;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.NoArchiveException;
import io.logreel.storage.text.Sentences;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import picocli.CommandLine;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;

/** The entry point, and the one place where failures become messages and exit codes. */
public final class Logreel {
    private Logreel() {}

    public static void main(String[] args) {
        if (List.of(args).equals(List.of("--version"))) {
            // Without the parser, which takes longer to set up than the JVM does to start.
            System.out.println(Commands.VERSION);
            return;
        }
        // Kafka's clients log what they also throw, and at length.
        Map.of("defaultLogLevel", "off", "log.io.logreel", "warn", "showThreadName", "false", "showLogName", "false")
                .forEach((key, value) -> System.getProperties().putIfAbsent("org.slf4j.simpleLogger." + key, value));
        Terminal terminal = Terminal.ofProcess();
        Runtime.getRuntime().addShutdownHook(new Thread(terminal::reportInterruption));
        System.exit(run(terminal, args));
    }

    /** Returns the exit code. */
    public static int run(Terminal terminal, String... args) {
        int status;
        try {
            status = Commands.commandLine(terminal, args)
                    .setParameterExceptionHandler((e, given) -> misuse(terminal, e))
                    .setExecutionExceptionHandler((e, failed, parsed) -> report(terminal, e))
                    .execute(args);
        } catch (OutOfMemoryError e) {
            terminal.warn("Out of memory. Allow more with LOGREEL_OPTS=-Xmx2g.");
            status = ExitCode.SOFTWARE;
        } catch (ExceptionInInitializerError | UnsatisfiedLinkError e) {
            String why = String.valueOf(e.getMessage());
            if (!why.contains("zstd")) {
                throw e;
            }
            terminal.warn(
                    "Cannot load zstd from the temporary folder %s, which must have room and let programs run. Name another with LOGREEL_OPTS=-Djava.io.tmpdir=FOLDER. The cause: %s"
                            .formatted(
                                    System.getProperty("java.io.tmpdir"),
                                    why.lines().findFirst().orElse("")));
            status = ExitCode.SOFTWARE;
        }
        try {
            terminal.flush();
            return status;
        } catch (IOException e) {
            return status == ExitCode.OK ? report(terminal, e) : status;
        }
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

    static int report(Terminal terminal, Exception failure) {
        Throwable cause = failure instanceof UncheckedIOException ? requireNonNull(failure.getCause()) : failure;
        if (cause instanceof Terminal.PipeClosedException) {
            return ExitCode.OK;
        }
        boolean misuse = cause instanceof InvalidInputException || cause instanceof NoArchiveException;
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
