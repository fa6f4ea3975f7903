package io.logreel.cli.commands.common;

import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.remote.Remote;
import io.logreel.remote.change.RemoteChange;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.write.PushResult;
import io.logreel.storage.Archive;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.Mode;
import java.io.IOException;
import picocli.CommandLine.Mixin;

/** A command that takes a remote as well as a folder. */
public abstract class ReadingCommand extends ArchiveCommand {
    @Mixin
    private RemoteOptions options = new RemoteOptions();

    protected final boolean isRemote() {
        return RemoteUrl.isUrl(place());
    }

    protected final Remote remote() throws IOException {
        return options.connect(place());
    }

    protected final RemoteArchive version() throws IOException {
        return options.open(place());
    }

    /** Of the version that is read. */
    protected final Remote.Inventory inventory() throws IOException {
        return remote().inventory(options.version());
    }

    @Override
    protected final Archive archive() throws IOException {
        if (!isRemote() && options.version().isPresent()) {
            throw new InvalidInputException(
                    "--remote-version is for a remote, such as s3://bucket/prefix, and this is a folder.");
        }
        return isRemote() ? version().archive() : super.archive();
    }

    /** For maintenance, which ends with {@link #commit}. */
    protected final Archive archiveToChange() throws IOException {
        return latestArchive("Only the latest version can be changed.");
    }

    /** @param why no other version of a remote will do */
    protected final Archive latestArchive(String why) throws IOException {
        if (isRemote() && options.version().isPresent()) {
            throw new InvalidInputException(why + " Leave out --remote-version.");
        }
        return archive();
    }

    /** On a remote, what maintenance has changed becomes the next version. */
    protected final void commit(Terminal terminal, RemoteChange change, Mode mode) throws IOException {
        if (isRemote() && mode == Mode.EXECUTE) {
            PushResult result;
            try (Progress progress = Progress.ofBytes(terminal, "Pushing", 0)) {
                result = remote().commit(version(), change, progress);
            }
            terminal.say((result.isNew() ? "That is version " : "The latest version is still ")
                    + result.version().number()
                    + ". Earlier versions keep their records until 'logreel prune' drops them.");
        }
    }

    /** It also removes what was written for a remote, which is not encrypted. */
    protected final String interruptedMaintenance() {
        try {
            release();
        } catch (IOException e) {
            return "Interrupted. Run the command again to finish. Some temporary files are left: " + e.getMessage();
        }
        return isRemote()
                ? "Interrupted. The last version of the remote is whole. Run the command again."
                : "Interrupted. It is NOT finished, and no file is half written. Run the command again to finish.";
    }

    @Override
    protected final void release() throws IOException {
        options.close();
    }
}
