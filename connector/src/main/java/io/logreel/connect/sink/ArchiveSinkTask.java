package io.logreel.connect.sink;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.avro.ArchiveCodec;
import io.logreel.connect.common.CommonSettings;
import io.logreel.core.Release;
import io.logreel.core.background.FailureLog;
import io.logreel.core.backup.Archiver;
import io.logreel.core.cluster.Cluster;
import io.logreel.remote.home.RemoteHome;
import io.logreel.remote.store.BucketSettings;
import io.logreel.storage.Archive;
import io.logreel.storage.home.FolderHome;
import io.logreel.storage.home.Home;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.apache.kafka.connect.sink.SinkTask;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Connect's side of an {@link Archiver}. Connect makes every call on one thread. */
public final class ArchiveSinkTask extends SinkTask {
    private static final Logger LOG = LoggerFactory.getLogger(ArchiveSinkTask.class);

    /** Connect would leave an idle task alone for a minute. It forgets this after each poll. */
    private static final long POLL_TIMEOUT_MS = 250;

    /** A commit waits for one answer, so a cluster that hangs must be given up on soon. */
    private static final Duration ADMIN_TIMEOUT = Duration.ofSeconds(5);

    private static final Duration ASSIGNMENT_CHECK_INTERVAL = Duration.ofSeconds(1);

    private static final int NO_SCHEMAS = -2;

    private long checkedAtNanos = System.nanoTime();

    /** Of the schemas that the records are encoded with, where the remote is the archive; -1 before there are any. */
    private int schemaEpoch = NO_SCHEMAS;

    private @Nullable RemoteHome remote;
    private SinkRecords records = new SinkRecords(true, null);
    private @Nullable Cluster cluster;
    private @Nullable Archiver archiver;
    private @Nullable SinkMetrics metrics;

    @Override
    public String version() {
        return Release.version();
    }

    @Override
    public void start(Map<String, String> config) {
        boolean exact = CommonSettings.EXACT_COPY.get(config);
        RecordFormat format = CommonSettings.RECORD_FORMAT.get(config);
        try {
            Home home;
            WriterOptions options;
            if (HomeSettings.isRemote(config)) {
                options = SinkSettings.writerOptions(config);
                FailureLog failures = new FailureLog(LOG, "The task goes on up to archive.dir.bytes, and tries again.");
                remote = new RemoteHome(
                                RemoteStart.open(config, BucketSettings.USUAL.timeout()),
                                new RemoteHome.Options(
                                        options.withWarnings(warning -> LOG.warn("{}", warning)),
                                        HomeSettings.INTERVAL.get(config),
                                        HomeSettings.DIR_BYTES.get(config),
                                        outcome -> outcome.ifPresentOrElse(failures::note, failures::end)))
                        .start();
                home = remote;
                records = new SinkRecords(exact, null);
                schemaEpoch = format == RecordFormat.AVRO ? -1 : NO_SCHEMAS;
            } else {
                Archive archive = CommonSettings.openArchive(config);
                options = SinkSettings.writerOptions(config, archive);
                home = new FolderHome(archive);
                records = new SinkRecords(exact, format == RecordFormat.AVRO ? new ArchiveCodec(archive) : null);
            }
            cluster = Cluster.connect(CommonSettings.clientProperties(config), ADMIN_TIMEOUT);
            archiver = new Archiver(
                    home,
                    options,
                    cluster,
                    new ContextControl(),
                    new Archiver.Input(format, exact, SinkSettings.isolation(config)));
            metrics = new SinkMetrics(config, archiver, Optional.ofNullable(remote));
        } catch (IOException e) {
            throw failure(e);
        }
        context.timeout(POLL_TIMEOUT_MS);
    }

    @Override
    public void open(Collection<TopicPartition> partitions) {
        try {

            requireNonNull(metrics).add(partitions);
            archiver().assign(partitions);
        } catch (IOException e) {
            throw failure(e);
        }
    }

    @Override
    public void put(Collection<SinkRecord> batch) {
        context.timeout(POLL_TIMEOUT_MS);
        try {
            if (followSchemas()) {
                records.deliver(batch, archiver());
            }
            archiver().maintain();
            openAnyMissed();
        } catch (IOException e) {
            throw failure(e);
        }
    }

    /** Connect's own numbers can be ahead of what was accepted, so only their keys are used. */
    @Override
    public Map<TopicPartition, OffsetAndMetadata> preCommit(Map<TopicPartition, OffsetAndMetadata> consumed) {
        // Connect would swallow a failure here and rewind, so it is left for the next put to throw.
        archiver().commitBriefly();
        Map<TopicPartition, OffsetAndMetadata> durable = new HashMap<>();
        consumed.forEach((partition, position) -> archiver()
                .durableOffset(partition)
                // The archive can be ahead of the consumer, and Connect drops an offset that is.
                .ifPresent(
                        offset -> durable.put(partition, new OffsetAndMetadata(Math.min(offset, position.offset())))));
        return durable;
    }

    @Override
    public void close(Collection<TopicPartition> partitions) {
        try {

            requireNonNull(metrics).remove(partitions);
            archiver().revoke(partitions);
        } catch (IOException e) {
            throw failure(e);
        }
    }

    @Override
    public void stop() {
        try (Cluster last = cluster;
                RemoteHome third = remote;
                Archiver second = archiver;
                SinkMetrics first = metrics) {
            metrics = null;
            remote = null;
            cluster = null;
            archiver = null;
        } catch (IOException e) {
            throw failure(e);
        }
    }

    /** Connect can leave out the call to open, when a pause or a resume wakes its consumer in the middle of a rebalance. */
    private void openAnyMissed() {
        if (System.nanoTime() - checkedAtNanos >= ASSIGNMENT_CHECK_INTERVAL.toNanos()) {
            checkedAtNanos = System.nanoTime();
            List<TopicPartition> missed = context.assignment().stream()
                    .filter(partition -> !archiver().isAssigned(partition))
                    .toList();
            if (!missed.isEmpty()) {
                LOG.info("Connect has assigned {} without opening them. Opening them now.", missed);
                open(missed);
            }
        }
    }

    /** False while no partition is open, and so there is nowhere to keep a schema. */
    private boolean followSchemas() {
        if (remote == null || schemaEpoch == NO_SCHEMAS || schemaEpoch == remote.schemaEpoch()) {
            return true;
        }
        int epoch = remote.schemaEpoch();
        Archive local = remote.local().orElse(null);
        if (local != null) {
            records = records.with(new ArchiveCodec(local));
            schemaEpoch = epoch;
        }
        return local != null;
    }

    private Archiver archiver() {
        return requireNonNull(archiver, "The task is not running");
    }

    private static ConnectException failure(IOException cause) {
        return new ConnectException(cause.getMessage(), cause);
    }

    private final class ContextControl implements Archiver.ConsumerControl {
        @Override
        public void pause(TopicPartition partition) {
            context.pause(partition);
        }

        @Override
        public void resumeAt(TopicPartition partition, long offset) {
            context.offset(partition, offset);
            context.resume(partition);
        }
    }
}
