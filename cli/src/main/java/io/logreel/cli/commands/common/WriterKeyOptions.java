package io.logreel.cli.commands.common;

import io.logreel.remote.Remote;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.home.LiveArchive;
import io.logreel.remote.home.WriterKeys;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.model.InvalidInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The keys of a command that writes to a remote which is the archive. */
public final class WriterKeyOptions {
    @Option(
            names = "--encrypt-to",
            paramLabel = "PUBLIC_KEY",
            description = "For a remote: encrypt to this key of age. Can be repeated.")
    private List<String> keys = new ArrayList<>();

    @Option(
            names = "--identity",
            paramLabel = "FILE",
            description =
                    "With --encrypt-to: a file with the writer's own private key. It opens the remote's metadata, and no record.")
    private @Nullable Path identity;

    /** {@link Recipients#NONE} if there are none. */
    public static Recipients recipients(List<String> keys) {
        // Joined, an empty one would go unnoticed.
        keys.forEach(Recipients::parse);
        return keys.isEmpty() ? Recipients.NONE : Recipients.parse(String.join(",", keys));
    }

    /** For a folder. */
    public void checkNotGiven() {
        if (identity != null || !keys.isEmpty()) {
            throw new InvalidInputException(
                    "--encrypt-to and --identity are for a remote, such as s3://bucket/prefix. A folder is not encrypted.");
        }
    }

    /** It keeps its files in the temporary folder, and sends no request yet. */
    public LiveArchive open(String url) throws IOException {
        Recipients recipients = recipients(keys);
        if (recipients.encrypts() != (identity != null)) {
            throw new InvalidInputException(
                    identity == null
                            ? "To carry on where the last run ended, this reads its state from the encrypted remote. Make it a key of its own with 'logreel keygen', and give that as --identity. It opens no record."
                            : "--identity alone encrypts nothing. Add --encrypt-to with the public key that is to open the records.");
        }
        WriterKeys own = WriterKeys.of(recipients, identity == null ? Identity.NONE : Identity.read(identity));
        return new LiveArchive(
                Remote.connect(RemoteUrl.parse(url), BucketSettings.USUAL).access(),
                own,
                Optional.empty(),
                Path.of(System.getProperty("java.io.tmpdir")).toAbsolutePath());
    }
}
