package io.logreel.cli.commands.remote;

import io.logreel.cli.commands.common.BaseCommand;
import io.logreel.cli.terminal.Terminal;
import io.logreel.remote.format.Identity;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "keygen",
        description = {
            "Write a new private key into a file, and print its public key.",
            "Whoever pushes needs only the public key. Without the file, nobody can read the remote."
        },
        footer = "  logreel keygen backup-key.txt")
public final class Keygen extends BaseCommand {
    @Parameters(index = "0", paramLabel = "FILE", description = "A file that does not exist yet.")
    private Path file = Path.of("");

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        terminal.say(Identity.generate(file));
        return true;
    }
}
