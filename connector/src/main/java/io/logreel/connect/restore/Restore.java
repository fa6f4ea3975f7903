package io.logreel.connect.restore;

import io.logreel.connect.cluster.Cluster;
import io.logreel.connect.cluster.ClusterException;
import io.logreel.connect.cluster.LiveTopic;
import io.logreel.connect.cluster.TopicReader;
import io.logreel.connect.replay.ReplayPlan;
import io.logreel.connect.replay.TargetPlan;
import io.logreel.connect.replay.TargetRules;
import io.logreel.connect.replay.Targets;
import io.logreel.connect.replay.Throttle;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import org.apache.kafka.clients.admin.NewTopic;

/** Brings topics back. Each step can be repeated, so a restore that was killed is finished by running it again. */
public final class Restore {
    /**
     * @param append whether a topic may hold other records already
     * @param partitionCount of the topics that are created; 0 for the archived one
     * @param groupsTime groups get the offsets that they had at this time
     */
    public record Options(boolean append, int partitionCount, Predicate<String> groups, long groupsTime) {}

    private final Cluster cluster;

    private final List<TopicRestore> topics = new ArrayList<>();
    private final Map<String, LiveTopic> live;

    /** Works out the plan, and writes nothing. */
    public Restore(Cluster cluster, ReplayPlan plan, Options options) throws IOException {
        this.cluster = cluster;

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
            topic.toCreate().ifPresent(missing::add);
        }

        live.putAll(cluster.create(missing));
        long largest = topics.stream()
                .mapToLong(topic -> TargetRules.requestBytes(topic.target().summary()))
                .max()
                .orElse(0);
        try (Transfer transfer = new Transfer(cluster, largest, throttle)) {
            for (TopicRestore topic : topics) {
                transfer.add(topic.target(), topic.holdings());
            }
            transfer.run(progress);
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
}
