package io.logreel.cli.commands.common;

import io.logreel.remote.Remote;
import io.logreel.remote.format.Identity;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Which version of a remote is read, and with what key. It keeps what it has opened until it is closed. */
public final class RemoteOptions implements Closeable {
    @Option(
            names = "--identity",
            paramLabel = "FILE",
            description = "For a remote that is encrypted: a file with a private key.")
    private @Nullable Path identity;

    @Option(
            names = "--remote-version",
            paramLabel = "N",
            description = "For a remote: the version to read. The latest by default.")
    private @Nullable Long version;

    private @Nullable Remote remote;
    private @Nullable RemoteArchive opened;

    /** The one that is open, or else the one that was asked for. */
    OptionalLong version() {
        return opened != null
                ? OptionalLong.of(opened.version().number())
                : version == null ? OptionalLong.empty() : OptionalLong.of(version);
    }

    public boolean isGiven() {
        return identity != null || version != null;
    }

    public Remote connect(String url) throws IOException {
        if (remote == null) {
            remote = Remote.connect(RemoteUrl.parse(url), BucketSettings.USUAL);
        }
        return remote;
    }

    public RemoteArchive open(String url) throws IOException {
        if (opened == null) {
            opened = connect(url).open(version(), identity == null ? Identity.NONE : Identity.read(identity));
        }
        return opened;
    }

    @Override
    public void close() throws IOException {
        try (Remote last = remote;
                RemoteArchive first = opened) {
            opened = null;
        }
    }
}
