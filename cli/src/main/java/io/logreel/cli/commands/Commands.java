package io.logreel.cli.commands;

import io.logreel.cli.commands.backup.BackupCommand;
import io.logreel.cli.commands.checkpoint.CheckpointCommand;
import io.logreel.cli.commands.common.BaseCommand;
import io.logreel.cli.commands.common.OptionConverters;
import io.logreel.cli.commands.inspect.Ls;
import io.logreel.cli.commands.inspect.Status;
import io.logreel.cli.commands.maintenance.Compact;
import io.logreel.cli.commands.maintenance.Erase;
import io.logreel.cli.commands.maintenance.Purge;
import io.logreel.cli.commands.maintenance.Repair;
import io.logreel.cli.commands.maintenance.Truncate;
import io.logreel.cli.commands.maintenance.Verify;
import io.logreel.cli.commands.records.Cat;
import io.logreel.cli.commands.records.Export;
import io.logreel.cli.commands.records.Import;
import io.logreel.cli.commands.remote.Keygen;
import io.logreel.cli.commands.remote.PruneCommand;
import io.logreel.cli.commands.remote.Pull;
import io.logreel.cli.commands.remote.PushCommand;
import io.logreel.cli.commands.restore.Compare;
import io.logreel.cli.commands.restore.RestoreCommand;
import io.logreel.cli.commands.restore.RestoreGroups;
import io.logreel.cli.commands.restore.RollbackCommand;
import io.logreel.cli.commands.restore.Translate;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.Release;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** The commands, as one command line. */
@Command(
        name = "logreel",
        description = "Back up, inspect and restore Kafka topics.",
        synopsisSubcommandLabel = "COMMAND",
        mixinStandardHelpOptions = true,
        scope = ScopeType.INHERIT,
        sortOptions = false,
        abbreviateSynopsis = true,
        usageHelpWidth = 110,
        footerHeading = "%nExample:%n",
        footer = {
            "  logreel status /var/lib/logreel",
            "",
            "Exit code 0: success. 1: damage, a difference or a failure. 2: wrong arguments."
        })
public final class Commands implements BaseCommand.Parent {
    public static final String VERSION = "Logreel " + Release.version();

    private static final List<Class<?>> ALL = List.of(
            Status.class,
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
            CheckpointCommand.class,
            RestoreCommand.class,
            RestoreGroups.class,
            RollbackCommand.class,
            Compare.class,
            Translate.class,
            Keygen.class,
            PushCommand.class,
            Pull.class,
            PruneCommand.class,
            Completion.class,
            CommandLine.HelpCommand.class);

    private final Terminal terminal;

    private Commands(Terminal terminal) {
        this.terminal = terminal;
    }

    /** Setting up every command would take most of a short run, so where the arguments name one it has only that. */
    public static CommandLine commandLine(Terminal terminal, String... args) {
        CommandLine line = new CommandLine(new Commands(terminal));
        needed(args).forEach(line::addSubcommand);
        line.setExpandAtFiles(false)
                .setOut(terminal.helpWriter())
                .setColorScheme(CommandLine.Help.defaultColorScheme(CommandLine.Help.Ansi.OFF));
        OptionConverters.register(line);
        Stream.concat(Stream.of(line), line.getSubcommands().values().stream())
                .forEach(each -> each.getCommandSpec().version(VERSION));
        return line;
    }

    @Override
    public Terminal terminal() {
        return terminal;
    }

    private static List<Class<?>> needed(String... args) {
        for (Class<?> command : ALL) {
            if (args.length > 0
                    && BaseCommand.class.isAssignableFrom(command)
                    && command.getAnnotation(Command.class).name().equals(args[0])) {
                return List.of(command);
            }
        }
        return ALL;
    }
}
