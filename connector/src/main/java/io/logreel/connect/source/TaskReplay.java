package io.logreel.connect.source;

import io.logreel.connect.avro.ArchiveCodec;
import io.logreel.connect.common.CommonSettings;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.PartitionDiscovery;
import io.logreel.core.replay.PartitionReader;
import io.logreel.core.replay.Replay;
import io.logreel.core.replay.Selection;
import io.logreel.storage.Archive;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordFormat;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.source.SourceRecord;
import org.apache.kafka.connect.source.TransactionContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One task's share of a replay, poll by poll. Only {@link #acknowledge} and the metrics are for other threads. */
final class TaskReplay implements Closeable {
    private static final Logger LOG = LoggerFactory.getLogger(TaskReplay.class);

    /** Connect polls without a pause, and cannot stop a task while it waits in a poll. */
    private static final Duration IDLE_WAIT = Duration.ofMillis(200);

    private static final Duration FOLLOW_CHECK_INTERVAL = Duration.ofSeconds(10);

    private final Archive archive;
    private final Map<String, String> config;
    private final Routes routes;
    private final Replay replay;
    private final SourceRecords converter;
    private final Transactions transactions;
    private final @Nullable PartitionDiscovery discovery;
    private final AtomicLong acknowledged = new AtomicLong();
    private final AtomicLong sentBytes = new AtomicLong();
    private volatile boolean dropped;
    private volatile boolean complete;
    private @Nullable IOException failure;
    private long sent;
    private long checkedAtNanos = System.nanoTime();

    TaskReplay(Archive archive, Map<String, String> config, Routes routes, @Nullable TransactionContext context)
            throws IOException {
        int tasks = new Assignment(config).taskCount();
        this.archive = archive;
        this.config = config;
        this.routes = routes;
        this.replay = new Replay(SourceSettings.atEnd(config), SourceSettings.throttle(config, tasks));
        this.converter = new SourceRecords(
                SourceSettings.delivery(config),
                CommonSettings.RECORD_FORMAT.get(config) == RecordFormat.AVRO ? new ArchiveCodec(archive) : null);
        this.transactions = new Transactions(context, Runtime.getRuntime().maxMemory(), tasks, System::nanoTime);
        Selection selection = SourceSettings.selection(config);
        selection =
                selection.generations() == Generations.Named.UNSPECIFIED ? selection.withAllGenerations() : selection;
        // Before the plan is made, so that nothing can slip in between.
        this.discovery = SourceSettings.atEnd(config) == Replay.AtEnd.FOLLOW
                ? new PartitionDiscovery(archive, selection, selection.partitions(archive))
                : null;
        openReaders();
    }

    List<SourceRecord> poll() throws IOException, InterruptedException {
        routes.checkRouting();
        if (dropped && CommonSettings.EXACT_COPY.get(config)) {
            throw new ConnectException(
                    "Connect dropped a record on its way to Kafka. Remove any transforms, and set errors.tolerance=none.");
        }
        if (failure != null) {
            throw failure;
        }
        List<SourceRecord> polled = new ArrayList<>();
        try {
            if (replay.isExhausted()) {
                reportIfComplete();
                Thread.sleep(IDLE_WAIT.toMillis());
                return polled;
            }
            keepUp();
            Duration wait = replay.turn((reader, record, last) -> {
                ArchivedRecord prepared = converter.prepare(reader.plan().partition(), record);
                polled.add(converter.toSource(routes.of(reader), reader.plan().partition(), prepared, last));
                long size = prepared.size();
                sentBytes.setRelease(sentBytes.getPlain() + size);
                transactions.add(size);
            });
            if (!wait.isZero()) {
                Thread.sleep(wait.toMillis());
            }
        } catch (IOException e) {
            // Thrown from the next poll, so that the records before it get through.
            failure = e;
        }
        sent += polled.size();
        transactions.commitIfDue(replay.isExhausted() || failure != null);
        return polled;
    }

    /** @param written false if Connect has dropped the record */
    void acknowledge(boolean written) {
        if (!written) {
            dropped = true;
        }
        acknowledged.incrementAndGet();
    }

    Map<String, Supplier<Number>> metrics() {
        return Map.of(
                "records_total",
                acknowledged::get,
                "bytes_total",
                sentBytes::get,
                "records_left",
                () -> complete ? 0 : Math.max(0, routes.estimatedRecords() - acknowledged.get()),
                "complete",
                () -> complete ? 1 : 0);
    }

    @Override
    public void close() throws IOException {
        replay.close();
    }

    private void openReaders() throws IOException {
        for (PartitionReader reader : routes.open(SourceSettings.plan(archive, config))) {
            replay.add(reader);
        }
    }

    private void keepUp() throws IOException {
        if (discovery == null) {
            return;
        }
        if (!discovery.poll().isEmpty()) {
            openReaders();
        }
        if (System.nanoTime() - checkedAtNanos > FOLLOW_CHECK_INTERVAL.toNanos()) {
            routes.logNewGaps();
            try {
                if (routes.hasPostponed()) {
                    openReaders();
                }
                routes.checkTargetsUnchanged();
            } catch (ClusterException e) {
                // The producer waits out a cluster that is down, and so must this.
                if (!e.isTimeout()) {
                    throw e;
                }
            }
            checkedAtNanos = System.nanoTime();
        }
    }

    private void reportIfComplete() throws ClusterException {
        if (complete || acknowledged.get() < sent) {
            return;
        }
        routes.checkTargetsUnchanged();
        complete = true;
        LOG.info(
                "Replay complete: Kafka has acknowledged all {} records of this run, from {} partitions. The task now idles.",
                sent,
                routes.size());
    }
}
