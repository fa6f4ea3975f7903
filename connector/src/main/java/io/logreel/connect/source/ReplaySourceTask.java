package io.logreel.connect.source;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.avro.ArchiveCodec;
import io.logreel.connect.avro.BadAvroException;
import io.logreel.connect.cluster.Cluster;
import io.logreel.connect.cluster.ClusterException;
import io.logreel.connect.config.CommonSettings;
import io.logreel.connect.metrics.Gauges;
import io.logreel.connect.replay.Delivery;
import io.logreel.connect.replay.Generations;
import io.logreel.connect.replay.Newcomers;
import io.logreel.connect.replay.PartitionFeed;
import io.logreel.connect.replay.Replay;
import io.logreel.connect.replay.Selection;
import io.logreel.connect.replay.Throttle;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordFormat;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.source.SourceRecord;
import org.apache.kafka.connect.source.SourceTask;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Connect's side of a {@link Replay}. Only {@link #commitRecord} can come from another thread. */
public final class ReplaySourceTask extends SourceTask {
    private static final Logger LOG = LoggerFactory.getLogger(ReplaySourceTask.class);

    /** Connect polls without a pause, and cannot stop a task while it waits in a poll. */
    private static final Duration IDLE_WAIT = Duration.ofMillis(200);

    private static final Duration FOLLOW_CHECK_INTERVAL = Duration.ofSeconds(10);

    private final AtomicLong acknowledged = new AtomicLong();
    private final AtomicLong sentBytes = new AtomicLong();
    private final List<ReplayedRecord> polled = new ArrayList<>();
    private volatile boolean dropped;
    private Map<String, String> config = Map.of();
    private Replay replay = new Replay(Replay.AtEnd.STOP, Throttle.none());
    private Transactions transactions = new Transactions(null, 1);
    private Delivery delivery = Delivery.EXACT;
    private @Nullable Archive archive;
    private @Nullable ArchiveCodec avro;
    private @Nullable Cluster cluster;
    private @Nullable Routes routes;
    private @Nullable Gauges gauges;
    private @Nullable Newcomers newcomers;
    private @Nullable IOException failure;
    private boolean exact;
    private volatile boolean complete;
    private long sent;
    private long checkedAtNanos = System.nanoTime();

    @Override
    public String version() {
        return CommonSettings.version();
    }

    @Override
    public void start(Map<String, String> taskConfig) {
        config = taskConfig;
        exact = CommonSettings.EXACT_COPY.get(config);
        delivery = SourceSettings.delivery(config);
        int tasks = new Assignment(config).taskCount();
        transactions = new Transactions(context.transactionContext(), tasks);
        replay = new Replay(SourceSettings.atEnd(config), SourceSettings.throttle(config, tasks));
        try {
            archive = CommonSettings.openArchive(config);
            avro = CommonSettings.RECORD_FORMAT.get(config) == RecordFormat.AVRO ? new ArchiveCodec(archive) : null;
            cluster = Cluster.connect(CommonSettings.clientProperties(config));
            routes = new Routes(archive, config, cluster, context.offsetStorageReader());
            if (SourceSettings.atEnd(config) == Replay.AtEnd.FOLLOW) {
                // Before the plan is made, so that nothing can slip in between.
                Selection selection = SourceSettings.selection(config);
                selection = selection.generations() == Generations.Named.UNSPECIFIED
                        ? selection.withAllGenerations()
                        : selection;
                newcomers = new Newcomers(archive, selection, selection.partitions(archive));
            }
            openFeeds();
        } catch (IOException e) {
            throw new ConnectException(e.getMessage(), e);
        }
        gauges = Gauges.register(
                "source_task",
                List.of("connector", CommonSettings.connectorName(config), "task", CommonSettings.taskIndex(config)),
                Map.of(
                        "records_total",
                        acknowledged::get,
                        "bytes_total",
                        sentBytes::get,
                        "records_left",
                        () -> complete ? 0 : Math.max(0, routes().estimatedRecords() - acknowledged.get()),
                        "complete",
                        () -> complete ? 1 : 0));
    }

    @Override
    public @Nullable List<SourceRecord> poll() throws InterruptedException {
        routes().checkRouting();
        if (dropped && exact) {
            throw new ConnectException(
                    "Connect dropped a record on its way to Kafka. Remove any transforms, and set errors.tolerance=none.");
        }
        if (failure != null) {
            throw new ConnectException(failure.getMessage(), failure);
        }
        polled.forEach(ReplayedRecord::release);
        polled.clear();
        try {
            if (replay.isExhausted()) {
                reportIfComplete();
                Thread.sleep(IDLE_WAIT.toMillis());
                return null;
            }
            keepUp();
            Duration wait = replay.turn((feed, record, last) -> polled.add(toSource(feed, record, last)));
            if (!wait.isZero()) {
                Thread.sleep(wait.toMillis());
            }
        } catch (IOException e) {
            // Thrown from the next poll, so that the sound records before it get through.
            failure = e;
        }
        sent += polled.size();
        transactions.commitIfDue(replay.isExhausted() || failure != null);
        return new ArrayList<>(polled);
    }

    @Override
    public void commitRecord(SourceRecord record, @Nullable RecordMetadata metadata) {
        if (metadata == null) {
            dropped = true;
        }
        acknowledged.incrementAndGet();
    }

    @Override
    public void stop() {
        try (Cluster last = cluster;
                Gauges first = gauges) {
            replay.close();
        } catch (IOException e) {
            throw new ConnectException(e.getMessage(), e);
        }
    }

    private void openFeeds() throws IOException {
        for (PartitionFeed feed : routes().open(SourceSettings.plan(requireNonNull(archive), config))) {
            replay.add(feed);
        }
    }

    private void keepUp() throws IOException {
        if (newcomers == null) {
            return;
        }
        if (!newcomers.poll().isEmpty()) {
            openFeeds();
        }
        if (System.nanoTime() - checkedAtNanos > FOLLOW_CHECK_INTERVAL.toNanos()) {
            routes().logNewGaps();
            try {
                if (routes().hasPostponed()) {
                    openFeeds();
                }
                routes().checkTargetsUnchanged();
            } catch (ClusterException e) {
                // The producer waits out a cluster that is down, and so must this.
                if (!e.isTimeout()) {
                    throw e;
                }
            }
            checkedAtNanos = System.nanoTime();
        }
    }

    private ReplayedRecord toSource(PartitionFeed feed, ArchivedRecord archived, boolean last) throws IOException {
        Routes.Route route = routes().of(feed);
        ArchivedPartition from = feed.plan().partition();
        ArchivedRecord record = delivery.prepare(from, archived);

        SchemaAndValue key = toConnect(from, record, record.key());
        SchemaAndValue value = toConnect(from, record, record.value());
        long size = record.size();
        sentBytes.setRelease(sentBytes.getPlain() + size);
        transactions.add(size);
        // The producer places keys itself, and only it sees them as the converter has written them.
        Integer partition = delivery.byKey() && record.key() != null
                ? null
                : delivery.partitionOf(from, null, route.target().partitionCount());
        return new ReplayedRecord(route, partition, record, key, value, last);
    }

    private SchemaAndValue toConnect(ArchivedPartition from, ArchivedRecord record, byte @Nullable [] stored)
            throws IOException {
        try {
            return avro == null ? new SchemaAndValue(Schema.OPTIONAL_BYTES_SCHEMA, stored) : avro.decode(stored);
        } catch (BadAvroException e) {
            throw new IOException(
                    "The record at offset %d of %s cannot be decoded: %s."
                            .formatted(record.offset(), from, e.problem()),
                    e);
        }
    }

    private void reportIfComplete() throws ClusterException {
        if (complete || acknowledged.get() < sent) {
            return;
        }
        routes().checkTargetsUnchanged();
        complete = true;
        LOG.info(
                "Replay complete: Kafka has acknowledged all {} records of this run, from {} partitions. The task now idles.",
                sent,
                routes().size());
    }

    private Routes routes() {
        return requireNonNull(routes, "The task is not running");
    }
}
