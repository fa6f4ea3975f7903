package io.logreel.connect.sink;

import io.logreel.connect.common.CommonSettings;
import io.logreel.connect.common.RemoteSettings;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.home.LiveArchive;
import io.logreel.remote.home.WriterKeys;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.store.UnavailableException;
import io.logreel.remote.write.PushOptions;
import io.logreel.remote.write.PushResult;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.NoArchiveException;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.WriterOptions;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What the connector and its tasks do first with {@code archive.home=remote}. */
final class RemoteStart {
    private static final Logger LOG = LoggerFactory.getLogger(RemoteStart.class);

    /** In a folder whose archive the remote has taken over. */
    private static final String MOVED = "moved-to-remote";

    private RemoteStart() {}

    /** It sends no request yet. */
    static LiveArchive open(Map<String, String> config, Duration timeout) throws IOException {
        WriterKeys keys = HomeSettings.keys(config);
        Remote remote = RemoteSettings.connect(config, timeout);
        try {
            return new LiveArchive(
                    remote.access(),
                    keys,
                    CommonSettings.ARCHIVE_ID.find(config),
                    CommonSettings.ARCHIVE_DIR.get(config));
        } catch (IOException e) {
            try (remote) {
                throw e;
            }
        }
    }

    /** Fails for what is wrong with the config, and not for a bucket that is down. */
    static void prepare(Map<String, String> config) throws IOException {
        pushFolder(config);
        try (LiveArchive archive = open(config, RemoteSettings.SHORT_TIMEOUT)) {
            archive.refresh();
        } catch (UnavailableException e) {
            LOG.warn("{} The sink waits for it.", e.getMessage());
        }
    }

    /** An archive in {@code archive.dir} goes to the remote before any task writes there, or the tasks would begin without it. */
    private static void pushFolder(Map<String, String> config) throws IOException {
        Archive archive;
        try {
            archive = Archive.open(CommonSettings.ARCHIVE_DIR.get(config));
        } catch (NoArchiveException usual) {
            return;
        }
        Path moved = archive.path().resolve(MOVED);
        RemoteUrl url = RemoteSettings.URL.get(config);
        String name = Printable.escape(archive.path().toString());
        try (Remote remote = RemoteSettings.connect(config, BucketSettings.USUAL.timeout())) {
            Contents latest = remote.access().versions().readLatest();
            boolean pushedLast = Remote.stateOf(archive, url)
                    .filter(noted -> noted.version() == latest.version().number())
                    .isPresent();
            if ((!latest.manifest().isHome() && !Files.exists(moved))
                    || pushedLast
                    || !latest.version().archive().equals(new Digests(archive.id()).archive())) {
                PushResult result = remote.push(
                        archive, new PushOptions(HomeSettings.keys(config).recipients(), false, bytes -> {}));
                result.warnings().forEach(warning -> LOG.warn("{}", warning));
                if (!result.problems().isEmpty()) {
                    throw new ArchiveException(
                            "%s has an archive, which must be all in %s before that can take its place. %s"
                                    .formatted(name, url, result.problems().get(0)));
                }
            }
            if (!Files.exists(moved)) {
                checkRetention(remote, archive, SinkSettings.writerOptions(config));
            }
            Files.write(moved, new byte[0]);
            LOG.info("The archive is in {} now. The one in {} is no longer written, and can be deleted.", url, name);
        } catch (UnavailableException e) {
            if (!Files.exists(moved)) {
                throw e;
            }
        }
    }

    /** A retention of days, which was meant for the disk, would now take the years in the remote. */
    private static void checkRetention(Remote remote, Archive archive, WriterOptions options) throws IOException {
        long beforeTime = options.retentionAge()
                .map(age -> System.currentTimeMillis() - age.toMillis())
                .orElse(Long.MIN_VALUE);
        ArchivedPartition losing = remote.losingHistoryTo(
                        new Retention(0, beforeTime, options.retentionBytes()), archive)
                .orElse(null);
        if (losing != null) {
            throw new ArchiveException(
                    "With archive.home=remote, retention.ms and retention.bytes apply to the remote. They would purge records of %s that only the remote has. Remove or raise them. If that purge is meant, start once without them."
                            .formatted(losing));
        }
    }
}
