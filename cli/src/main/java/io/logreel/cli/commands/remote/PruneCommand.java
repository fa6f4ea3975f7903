package io.logreel.cli.commands.remote;

import io.logreel.cli.commands.common.BaseCommand;
import io.logreel.cli.commands.common.ExecuteOption;
import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Terminal;
import io.logreel.remote.Prune;
import io.logreel.remote.Remote;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.model.Mode;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "prune",
        description =
                "Delete a remote's old versions, and the objects that only they needed. The latest version always stays. It needs no key.",
        footer = "  logreel prune s3://backups/kafka --keep 30d --execute")
public final class PruneCommand extends BaseCommand {
    private static final int REFUSALS_SHOWN = 20;

    @Parameters(index = "0", paramLabel = "REMOTE", description = "s3://bucket/prefix or file:///folder.")
    private String url = "";

    @Option(
            names = "--keep",
            required = true,
            paramLabel = "DURATION",
            description = "Keep the versions that were made within this time, such as 30d.")
    private Duration keep = Duration.ZERO;

    @Mixin
    private ExecuteOption execute = new ExecuteOption();

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        Prune.Result result;
        try (Remote remote = Remote.connect(RemoteUrl.parse(url), BucketSettings.USUAL)) {
            result = remote.prune(keep, execute.mode());
        }
        boolean plan = execute.mode() == Mode.PLAN;
        terminal.say("%s %s and %s: %s. The oldest version that stays is %d.%s"
                .formatted(
                        plan ? "Would delete" : "Deleted",
                        HumanFormat.count(result.versions(), "version"),
                        HumanFormat.count(result.objects(), "other object"),
                        HumanFormat.bytes(result.bytes()),
                        result.oldestKept(),
                        plan ? " Nothing has been changed. Add --execute to go ahead." : ""));
        result.refusals().stream().limit(REFUSALS_SHOWN).forEach(terminal::warn);
        if (result.refusals().size() > REFUSALS_SHOWN) {
            terminal.warn(
                    "In all, " + HumanFormat.count(result.refusals().size(), "object") + " could not be deleted.");
        }
        return result.refusals().isEmpty();
    }

    @Override
    protected List<String> interrupted() {
        return List.of("Interrupted. Every version that is left is whole. Run the prune again to finish.");
    }
}
