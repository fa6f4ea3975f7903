package io.logreel.connect.source;

import io.logreel.connect.common.CommonSettings;
import io.logreel.connect.common.RemoteSettings;
import io.logreel.remote.Remote;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.storage.Archive;
import io.logreel.storage.model.InvalidInputException;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The archive that a replay reads: a folder, or one version of a remote. */
final class SourceArchive implements Closeable {
    private final Archive archive;
    private final @Nullable Remote remote;
    private final @Nullable RemoteArchive version;

    private SourceArchive(Archive archive, @Nullable Remote remote, @Nullable RemoteArchive version) {
        this.archive = archive;
        this.remote = remote;
        this.version = version;
    }

    /** @param timeout for how long a request to a bucket is tried again */
    static SourceArchive open(Map<String, String> config, Duration timeout) throws IOException {
        if (RemoteSettings.URL.find(config).isEmpty()) {
            return new SourceArchive(CommonSettings.openArchive(config), null, null);
        }
        Remote remote = RemoteSettings.connect(config, timeout);
        RemoteArchive version = null;
        try {
            version = remote.open(
                    SourceSettings.REMOTE_VERSION.find(config).stream()
                            .mapToLong(Long::longValue)
                            .findFirst(),
                    RemoteSettings.identity(SourceSettings.IDENTITY.find(config)));
            CommonSettings.checkId(config, version.archive());
            return new SourceArchive(version.archive(), remote, version);
        } catch (IOException | RuntimeException e) {
            try (remote;
                    RemoteArchive opened = version) {
                if (e instanceof InvalidInputException) {
                    throw new IOException(e.getMessage(), e);
                }
                throw e;
            }
        }
    }

    Archive archive() {
        return archive;
    }

    /** So that all tasks read the same archive, and the same version. */
    Map<String, String> taskConfig(Map<String, String> config) {
        Map<String, String> task = CommonSettings.taskConfig(config, archive);
        if (version != null) {
            task.put(
                    SourceSettings.REMOTE_VERSION.key(),
                    String.valueOf(version.version().number()));
        }
        return task;
    }

    @Override
    public void close() throws IOException {
        try (Remote last = remote) {
            if (version != null) {
                version.close();
            }
        }
    }
}
