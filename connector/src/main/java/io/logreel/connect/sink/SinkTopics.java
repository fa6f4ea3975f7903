package io.logreel.connect.sink;

import io.logreel.connect.common.ConfigValidator;
import io.logreel.connect.common.Setting;
import io.logreel.core.Parse;
import io.logreel.core.checkpoint.Checkpointer;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.replay.InternalTopics;
import io.logreel.storage.Archive;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.connect.sink.SinkTask;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The topics that Connect subscribes a sink's tasks to. It warns of Connect's own among them. */
final class SinkTopics implements Checkpointer.Topics {
    private static final Logger LOG = LoggerFactory.getLogger(SinkTopics.class);

    private final Cluster cluster;
    private final Archive archive;
    private final Map<String, String> config;
    private final Set<String> seen = new HashSet<>();

    SinkTopics(Cluster cluster, Archive archive, Map<String, String> config) {
        this.cluster = cluster;
        this.archive = archive;
        this.config = config;
    }

    @Override
    public List<String> names() throws IOException {
        String regex = Setting.text(config, SinkTask.TOPICS_REGEX_CONFIG).orElse(null);
        if (regex == null) {
            return Parse.list(config.getOrDefault(SinkTask.TOPICS_CONFIG, ""));
        }
        // Whether the consumer takes Kafka's own topics depends on the worker's properties, so the archive has to tell.
        Set<String> archived = Set.copyOf(archive.topicNames());
        List<String> names = cluster.topicNames().stream()
                .filter(Parse.regex(regex).asMatchPredicate())
                .filter(name -> !InternalTopics.isKafkas(name) || archived.contains(name))
                .toList();
        warnOfConnectsTopics(
                regex, names.stream().filter(name -> !seen.contains(name)).toList());
        return names;
    }

    private void warnOfConnectsTopics(String regex, List<String> unseen) throws ClusterException {
        List<String> connects = InternalTopics.among(cluster, unseen).stream()
                .filter(name -> !InternalTopics.isKafkas(name))
                .toList();
        seen.addAll(unseen);
        if (!connects.isEmpty()) {
            LOG.warn(
                    "topics.regex matches Connect's own topics {}. A worker's config topic can hold passwords, and they would be in the archive. To leave them out, set {}.",
                    connects,
                    ConfigValidator.line(
                            SinkTask.TOPICS_REGEX_CONFIG,
                            Printable.escape(
                                    "(?!(" + String.join("|", connects).replace(".", "[.]") + ")$)(" + regex + ")")));
        }
    }
}
