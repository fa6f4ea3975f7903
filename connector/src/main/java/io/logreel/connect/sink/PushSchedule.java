package io.logreel.connect.sink;

import io.logreel.connect.common.CommonSettings;
import io.logreel.connect.common.RemoteSettings;
import io.logreel.core.background.FailureLog;
import io.logreel.core.background.Scheduler;
import io.logreel.core.background.ThreadScheduler;
import io.logreel.remote.Remote;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.write.PushOptions;
import io.logreel.remote.write.PushResult;
import io.logreel.storage.Archive;
import io.logreel.storage.model.NoArchiveException;
import io.logreel.storage.model.PushState;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CancellationException;
import org.apache.kafka.connect.errors.ConnectException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Pushes the archive on a thread of its own. It shares nothing with the tasks but the files, so it cannot hold them up. */
final class PushSchedule implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(PushSchedule.class);

    private final Archive archive;
    private final Map<String, String> config;
    private final FailureLog failures = new FailureLog(LOG, "Archiving goes on, and the push is tried again.");
    private final Scheduler thread = new ThreadScheduler("logreel-push");
    private @Nullable Remote remote;
    private volatile long completeAt;
    private volatile boolean failing;
    private volatile boolean closed;

    PushSchedule(Archive archive, Map<String, String> config) throws IOException {
        this.archive = archive;
        this.config = config;
        this.completeAt = Remote.stateOf(archive, RemoteSettings.URL.get(config))
                .map(PushState::completeAt)
                .filter(time -> time >= 0)
                .orElseGet(System::currentTimeMillis);
        thread.submit(this::push);
        thread.repeat(HomeSettings.INTERVAL.get(config), this::push);
    }

    /** A new archive could never be pushed to the old one's remote. So none is made until the remote has answered. */
    static void checkNotStartingAgain(Map<String, String> config) throws IOException {
        Path folder = CommonSettings.ARCHIVE_DIR.get(config);
        try {
            Archive.open(folder);
            return;
        } catch (NoArchiveException e) {
            LOG.debug("There is no archive yet", e);
        }
        String name = Printable.escape(folder.toString());
        RemoteUrl url = RemoteSettings.URL.get(config);
        try (Remote remote = RemoteSettings.connect(config, BucketSettings.USUAL.timeout())) {
            if (remote.latestNumber() > 0) {
                throw new ConnectException(
                        "%1$s has no archive, and %2$s has versions of one. If the volume is not mounted, mount it. If it is lost, run 'logreel pull %2$s %1$s', and restart the connector. For a new archive, give a new remote.url."
                                .formatted(name, url));
            }
            if (remote.isClaimed()) {
                throw new ConnectException(
                        "%s has no archive, and %s belongs to one, though it lists no version. If the volume is not mounted, mount it. For a new archive, give a new remote.url."
                                .formatted(name, url));
            }
        } catch (RemoteException e) {
            throw new ConnectException(
                    "%s has no archive, and none is made while it is unknown whether %s belongs to an earlier one. %s Restart the connector once the remote can be read."
                            .formatted(name, url, e.getMessage()),
                    e);
        }
    }

    /** Since the start of the last push that left nothing out, or else since the connector's. */
    Duration age() {
        return Duration.ofMillis(Math.max(0, System.currentTimeMillis() - completeAt));
    }

    boolean isFailing() {
        return failing;
    }

    @Override
    public void close() {
        closed = true;
        thread.submit(this::disconnect);
        thread.close();
    }

    private void push() {
        long startedAt = System.currentTimeMillis();
        try {
            Remote connected = remote != null ? remote : RemoteSettings.connect(config, BucketSettings.USUAL.timeout());
            remote = connected;
            PushResult result = connected.push(
                    archive, new PushOptions(HomeSettings.keys(config).recipients(), false, bytes -> {
                        if (closed) {
                            throw new CancellationException();
                        }
                    }));
            result.warnings().forEach(warning -> LOG.warn("{}", warning));
            if (!result.problems().isEmpty()) {
                // The client stays, or each push would read the index and list all packs again.
                fail(new IOException(result.problems().get(0)
                        + (result.problems().size() > 1 ? " 'logreel push' names the others." : "")));
                return;
            }
            completeAt = startedAt;
            failing = false;
            failures.end();
        } catch (IOException | RuntimeException e) {
            fail(e);
            // A new client reads the credentials again.
            disconnect();
        }
    }

    private void fail(Exception cause) {
        failing = true;
        if (!closed) {
            failures.note(cause);
        }
    }

    private void disconnect() {
        try (Remote old = remote) {
            remote = null;
        }
    }
}
