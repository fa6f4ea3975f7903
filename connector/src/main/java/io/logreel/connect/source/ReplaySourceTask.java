package io.logreel.connect.source;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.cluster.Cluster;
import io.logreel.connect.cluster.ClusterException;
import io.logreel.connect.cluster.LiveTopic;
import io.logreel.connect.config.CommonSettings;
import io.logreel.connect.replay.PartitionFeed;
import io.logreel.connect.replay.PartitionPlan;
import io.logreel.connect.replay.Replay;
import io.logreel.connect.replay.ReplayPlan;
import io.logreel.connect.replay.TargetPlan;
import io.logreel.connect.replay.Targets;
import io.logreel.connect.replay.Throttle;
import io.logreel.storage.Archive;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordHeader;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.header.ConnectHeaders;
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

    private record Route(LiveTopic target, Bookmark bookmark) {}

    private final Map<PartitionFeed, Route> routes = new HashMap<>();
    private final AtomicLong acknowledged = new AtomicLong();
    private volatile boolean dropped;
    private Replay replay = new Replay(Replay.AtEnd.STOP, Throttle.none());
    private Transactions transactions = new Transactions(null);
    private @Nullable Cluster cluster;
    private @Nullable IOException failure;
    private boolean exact;
    private boolean complete;
    private long sent;

    @Override
    public String version() {
        return CommonSettings.version();
    }

    @Override
    public void start(Map<String, String> config) {
        exact = CommonSettings.EXACT_COPY.get(config);
        transactions = new Transactions(context.transactionContext());
        try {
            Archive archive = CommonSettings.openArchive(config);
            // Every task checks the whole plan, so that none writes while another is about to refuse.
            ReplayPlan plan = SourceSettings.plan(archive, config);
            plan.targets().forEach(target -> SourceSettings.checkProducerLimits(config, target.summary()));
            cluster = Cluster.connect(CommonSettings.clientProperties(config));
            replay.add(openFeeds(archive, plan, Targets.prepare(cluster, plan.targets()), new Assignment(config)));
        } catch (IOException e) {
            throw new ConnectException(e.getMessage(), e);
        }
    }

    @Override
    public @Nullable List<SourceRecord> poll() throws InterruptedException {
        if (dropped && exact) {
            throw new ConnectException(
                    "Connect dropped a record on its way to Kafka. Remove any transforms, and set errors.tolerance=none.");
        }
        if (failure != null) {
            throw new ConnectException(failure.getMessage(), failure);
        }
        List<SourceRecord> records = new ArrayList<>();
        try {
            if (replay.isExhausted()) {
                reportIfComplete();
                Thread.sleep(IDLE_WAIT.toMillis());
                return null;
            }
            replay.turn((feed, record, last) -> records.add(toSource(feed, record, last)));
        } catch (IOException e) {
            // Thrown from the next poll, so that the sound records before it get through.
            failure = e;
        }
        sent += records.size();
        transactions.commitIfDue(replay.isExhausted() || failure != null);
        return records;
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
        try (Cluster closing = cluster) {
            replay.close();
        } catch (IOException e) {
            throw new ConnectException(e.getMessage(), e);
        }
    }

    private List<PartitionFeed> openFeeds(
            Archive archive, ReplayPlan plan, Map<String, LiveTopic> targets, Assignment assignment)
            throws IOException {
        Map<PartitionPlan, Route> mine = new LinkedHashMap<>();
        for (TargetPlan target : plan.targets()) {
            LiveTopic topic = requireNonNull(targets.get(target.name()));
            target.partitions().stream()
                    .filter(partition -> assignment.includes(partition.partition()))
                    .forEach(partition ->
                            mine.put(partition, new Route(topic, new Bookmark(archive.id(), partition, topic))));
        }
        // In one call, since each waits for the offsets topic to be read to its end.
        Map<Map<String, String>, Map<String, Object>> stored = context.offsetStorageReader()
                .offsets(mine.values().stream()
                        .map(route -> route.bookmark().key())
                        .toList());
        List<PartitionFeed> feeds = new ArrayList<>();
        for (Map.Entry<PartitionPlan, Route> entry : mine.entrySet()) {
            Bookmark bookmark = entry.getValue().bookmark();
            PartitionFeed feed = new PartitionFeed(entry.getKey(), bookmark.resumeOffset(stored.get(bookmark.key())));
            entry.getKey()
                    .gaps()
                    .forEach(gap -> LOG.warn(
                            "Gap in {} at {}. The replay goes on without them.",
                            entry.getKey().partition(),
                            gap));
            routes.put(feed, entry.getValue());
            feeds.add(feed);
        }
        return feeds;
    }

    private SourceRecord toSource(PartitionFeed feed, ArchivedRecord record, boolean last) {
        Route route = requireNonNull(routes.get(feed));
        ConnectHeaders headers = new ConnectHeaders();
        for (RecordHeader header : record.headers()) {
            headers.add(header.key(), header.value(), Schema.OPTIONAL_BYTES_SCHEMA);
        }
        transactions.add(record.size());
        return new SourceRecord(
                route.bookmark().key(),
                route.bookmark().at(record.offset(), last),
                route.target().name(),
                feed.plan().partition().number(),
                Schema.OPTIONAL_BYTES_SCHEMA,
                record.key(),
                Schema.OPTIONAL_BYTES_SCHEMA,
                record.value(),
                record.timestamp() == ArchivedRecord.NO_TIMESTAMP ? null : record.timestamp(),
                headers);
    }

    private void reportIfComplete() throws ClusterException {
        if (complete || acknowledged.get() < sent) {
            return;
        }
        Targets.checkUnchanged(
                requireNonNull(cluster),
                routes.values().stream().map(Route::target).distinct().toList());
        complete = true;
        LOG.info(
                "Replay complete: Kafka has acknowledged all {} records of this run, from {} partitions. The task now idles.",
                sent,
                routes.size());
    }
}
