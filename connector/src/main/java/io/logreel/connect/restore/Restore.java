package io.logreel.connect.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.cluster.Cluster;
import io.logreel.connect.cluster.ClusterException;
import io.logreel.connect.cluster.LiveTopic;
import io.logreel.connect.cluster.TopicReader;
import io.logreel.connect.replay.Delivery;
import io.logreel.connect.replay.PartitionFeed;
import io.logreel.connect.replay.PartitionPlan;
import io.logreel.connect.replay.Replay;
import io.logreel.connect.replay.ReplayPlan;
import io.logreel.connect.replay.TargetPlan;
import io.logreel.connect.replay.TargetRules;
import io.logreel.connect.replay.Targets;
import io.logreel.connect.replay.Throttle;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchivedRecord;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.TopicPartition;

/** Brings topics back. Each step can be repeated, so a restore that was killed is finished by running it again. */
public final class Restore {
    /**
     * @param append whether a topic may hold other records already
     * @param partitionCount of the topics that are created; 0 for the archived one
     * @param groupsTime groups get the offsets that they had at this time
     */
    public record Options(boolean append, int partitionCount, Predicate<String> groups, long groupsTime) {}

    @SuppressWarnings("ArrayRecordComponent")
    private record Route(Delivery delivery, List<Sender.Destination> destinations, long[] toSkip) {}

    private final Cluster cluster;
    private final Options options;
    private final List<TopicRestore> topics = new ArrayList<>();
    private final Map<String, LiveTopic> live;

    /** Works out the plan, and writes nothing. */
    public Restore(Cluster cluster, ReplayPlan plan, Options options) throws IOException {
        this.cluster = cluster;
        this.options = options;
        this.live =
                cluster.describe(plan.targets().stream().map(TargetPlan::name).toList());
        try (TopicReader reader = new TopicReader(cluster)) {
            for (TargetPlan target : plan.targets()) {
                topics.add(new TopicRestore(cluster, target, live.get(target.name()), reader, options));
            }
        }
    }

    public List<TopicRestore> topics() {
        return topics;
    }

    /** Creates the topics that are missing, and returns once every record is acknowledged. */
    public void write(Throttle throttle, LongConsumer progress) throws IOException {
        List<NewTopic> missing = new ArrayList<>();
        for (TopicRestore topic : topics) {
            if (!topic.problems().isEmpty()) {
                throw new IllegalStateException("The plan for " + topic.target().name() + " has problems");
            }
            if (!topic.exists()) {
                missing.add(Targets.describeNew(cluster, topic.target(), options.partitionCount()));
            }
        }

        live.putAll(cluster.create(missing));
        long largest = topics.stream()
                .mapToLong(topic -> TargetRules.requestBytes(topic.target().summary()))
                .max()
                .orElse(0);
        try (Sender sender = new Sender(cluster, largest);
                Replay replay = new Replay(Replay.AtEnd.STOP, throttle)) {
            Map<PartitionFeed, Route> routes = new HashMap<>();
            for (TopicRestore topic : topics) {
                addFeeds(topic, sender, replay, routes);
            }
            long[] sent = {0};
            while (!replay.isExhausted()) {
                Duration wait = replay.turn((feed, record, last) -> sent[0] += send(
                        sender, requireNonNull(routes.get(feed)), feed.plan().partition(), record));
                progress.accept(sent[0]);
                sent[0] = 0;
                LockSupport.parkNanos(wait.toNanos());
            }
            sender.flush();
        }
        Targets.checkUnchanged(cluster, List.copyOf(live.values()));
    }

    /** After {@link #write}. */
    public List<GroupMove> groupMoves() throws IOException {
        List<GroupMove> moves = new ArrayList<>();
        for (TopicRestore topic : topics) {
            moves.addAll(topic.moves(cluster));
        }
        return moves;
    }

    /** Comes last, as compaction and retention may start on the records at once. */
    public void applySettings() throws ClusterException {
        for (TopicRestore topic : topics) {
            FinalSettings settings = topic.settings().orElse(null);
            if (settings != null) {
                Set<String> unset = new HashSet<>(
                        new TargetRules(topic.target(), 0).safeConfigs().keySet());
                unset.removeAll(settings.configs().keySet());
                cluster.configs().change(topic.target().name(), settings.configs(), unset);
            }
        }
    }

    /** All that goes to one partition is in one lane, so that its order is the same in every run. */
    private static void addFeeds(TopicRestore topic, Sender sender, Replay replay, Map<PartitionFeed, Route> routes)
            throws IOException {
        TargetPlan target = topic.target();
        Holdings holdings = topic.holdings();
        List<Sender.Destination> destinations = IntStream.range(0, topic.partitionCount())
                .mapToObj(number -> sender
                .new Destination(
                        new TopicPartition(target.name(), number),
                        holdings.ends().get(number),
                        holdings.foreign().isEmpty()))
                .toList();
        boolean byKey = target.delivery().byKey();
        Route route = new Route(
                target.delivery(),
                destinations,
                holdings.restored().stream()
                        .mapToLong(count -> byKey ? count : 0)
                        .toArray());
        List<List<PartitionPlan>> lanes = target.lanes(byKey ? 1 : topic.partitionCount());
        for (int number = 0; number < lanes.size(); number++) {
            for (PartitionFeed feed : Expected.feedsAfter(
                    lanes.get(number), byKey ? 0 : holdings.restored().get(number))) {
                routes.put(feed, route);
                replay.add(feed, new TopicPartition(target.name(), number));
            }
        }
    }

    /** Returns how many were sent. */
    private static int send(Sender sender, Route route, ArchivedPartition from, ArchivedRecord record)
            throws ClusterException {
        int number = route.delivery()
                .partitionOf(from, record.key(), route.destinations().size());
        if (route.toSkip()[number] > 0) {
            route.toSkip()[number]--;
            return 0;
        }
        sender.send(route.destinations().get(number), route.delivery().prepare(from, record));
        return 1;
    }
}
