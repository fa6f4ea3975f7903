package io.logreel.connect.source;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.cluster.Cluster;
import io.logreel.connect.cluster.ClusterException;
import io.logreel.connect.cluster.LiveTopic;
import io.logreel.connect.replay.PartitionFeed;
import io.logreel.connect.replay.PartitionPlan;
import io.logreel.connect.replay.ReplayPlan;
import io.logreel.connect.replay.TargetPlan;
import io.logreel.connect.replay.Targets;
import io.logreel.storage.Archive;
import io.logreel.storage.model.Gap;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.connect.storage.OffsetStorageReader;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Opens the feeds that are a task's share, with their targets made ready, and knows where each one's records go. */
final class Routes {
    private static final Logger LOG = LoggerFactory.getLogger(Routes.class);

    record Route(LiveTopic target, Bookmark bookmark) {}

    private final Archive archive;
    private final Map<String, String> config;
    private final Cluster cluster;
    private final OffsetStorageReader offsets;
    private final Map<PartitionFeed, Route> routes = new ConcurrentHashMap<>();

    /** Of the records in the segments that the plans take in, those that are not to be sent. */
    private final AtomicLong passedOver = new AtomicLong();

    private final Set<String> opened = new HashSet<>();
    private final Set<String> gapsLogged = new HashSet<>();

    Routes(Archive archive, Map<String, String> config, Cluster cluster, OffsetStorageReader offsets) {
        this.archive = archive;
        this.config = config;
        this.cluster = cluster;
        this.offsets = offsets;
    }

    /** Those that it has not opened before. Every task checks the whole plan, so that none writes while another refuses. */
    List<PartitionFeed> open(ReplayPlan plan) throws IOException {
        plan.targets().forEach(target -> ProducerRules.checkLimits(config, target.summary()));
        Map<String, LiveTopic> targets = Targets.prepare(cluster, plan.targets(), SourceSettings.atEnd(config));
        Assignment assignment = new Assignment(config);
        Map<PartitionPlan, Route> mine = new LinkedHashMap<>();
        for (TargetPlan target : plan.targets()) {
            LiveTopic topic = requireNonNull(targets.get(target.name()));
            target.partitions().stream()
                    .filter(partition -> assignment.includes(partition.partition())
                            && opened.add(partition.partition().toString()))
                    .forEach(partition ->
                            mine.put(partition, new Route(topic, new Bookmark(archive.id(), partition, topic))));
        }
        // In one call, since each waits for the offsets topic to be read to its end.
        Map<Map<String, String>, Map<String, Object>> stored = offsets.offsets(
                mine.values().stream().map(route -> route.bookmark().key()).toList());
        List<PartitionFeed> feeds = new ArrayList<>();
        for (Map.Entry<PartitionPlan, Route> entry : mine.entrySet()) {
            Bookmark bookmark = entry.getValue().bookmark();
            long resume = bookmark.resumeOffset(stored.get(bookmark.key()));
            PartitionFeed feed = new PartitionFeed(entry.getKey(), resume);
            passedOver.addAndGet(
                    entry.getKey().summary().count() - entry.getKey().estimateFrom(resume));
            routes.put(feed, entry.getValue());
            feeds.add(feed);
        }
        logNewGaps();
        return feeds;
    }

    Route of(PartitionFeed feed) {
        return requireNonNull(routes.get(feed));
    }

    int size() {
        return routes.size();
    }

    /** How many records this run is to send, with those that it has sent. Any thread may ask. */
    long estimatedRecords() {
        return routes.keySet().stream()
                        .mapToLong(feed -> feed.plan().summary().count())
                        .sum()
                - passedOver.get();
    }

    void logNewGaps() throws IOException {
        for (PartitionFeed feed : routes.keySet()) {
            for (Gap gap : feed.plan().gaps()) {
                String sentence = gap.describeIn(feed.plan().partition().toString());
                if (gapsLogged.add(sentence)) {
                    LOG.warn("{} The replay goes on without them.", sentence);
                }
            }
        }
    }

    void checkTargetsUnchanged() throws ClusterException {
        Targets.checkUnchanged(
                cluster, routes.values().stream().map(Route::target).distinct().toList());
    }
}
