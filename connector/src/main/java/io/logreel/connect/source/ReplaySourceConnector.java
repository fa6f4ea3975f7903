package io.logreel.connect.source;

import io.logreel.connect.common.CommonSettings;
import io.logreel.connect.common.RemoteSettings;
import io.logreel.connect.common.Setting;
import io.logreel.core.Release;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.replay.PlanReport;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.ReplayRequest;
import io.logreel.core.replay.Selection;
import io.logreel.remote.store.BucketSettings;
import io.logreel.storage.Archive;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.kafka.common.config.Config;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.connect.connector.Task;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.source.ConnectorTransactionBoundaries;
import org.apache.kafka.connect.source.ExactlyOnceSupport;
import org.apache.kafka.connect.source.SourceConnector;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Replays an archive into topics. It never writes into the archive. */
public final class ReplaySourceConnector extends SourceConnector {
    private static final Logger LOG = LoggerFactory.getLogger(ReplaySourceConnector.class);

    private Map<String, String> taskConfig = Map.of();
    private @Nullable RecoveryFinish finish;
    private final SortedMap<String, Integer> partitionCounts = new TreeMap<>();

    @Override
    public String version() {
        return Release.version();
    }

    @Override
    public ConfigDef config() {
        return Setting.define(SourceSettings.ALL);
    }

    @Override
    public Config validate(Map<String, String> config) {
        return SourceRules.checkConfig(config, RemoteSettings.SHORT_TIMEOUT).toConfig();
    }

    @Override
    public void start(Map<String, String> config) {
        SourceRules.checkConfig(config, BucketSettings.USUAL.timeout()).throwIfRefused();
        try (SourceArchive opened = SourceArchive.open(config, BucketSettings.USUAL.timeout())) {
            Archive archive = opened.archive();
            taskConfig = opened.taskConfig(config);
            resumeRetained(archive);
            ReplayPlan plan = SourceSettings.plan(archive, taskConfig);
            if (!plan.skipped().isEmpty()) {
                LOG.warn(
                        "Not replaying {}: they are Kafka's or Connect's own. To get a copy, name one in topics and give another target.topic.",
                        plan.skipped());
            }
            plan.describeGenerations().forEach(sentence -> LOG.info("{}", sentence));
            CompressionAdvice.of(config, plan).ifPresent(advice -> LOG.info("{}", advice));
            PlanReport report = new PlanReport(archive, SourceSettings.request(taskConfig), plan);
            report.notes().forEach(note -> LOG.info("{}", note));
            report.warnings().forEach(warning -> LOG.warn("{}", warning));
            report.losses().forEach(loss -> LOG.error("{}", loss));
            // So that all tasks go by the same one.
            plan.checkpointId()
                    .ifPresent(id -> taskConfig.put(
                            (plan.checkpoint().isPresent() ? SourceSettings.CHECKPOINT : SourceSettings.RETAINED_AT)
                                    .key(),
                            String.valueOf(id)));
            if (SourceSettings.RESTORE_SETTINGS.get(config) || SourceSettings.RESTORE_GROUPS.get(config)) {
                finish = new RecoveryFinish(taskConfig, context());
            }
            partitionCounts.clear();
            Selection selection = SourceSettings.selection(config);
            plan.targets().stream()
                    .flatMap(target -> target.topics().stream())
                    .forEach(topic -> partitionCounts.merge(
                            topic.name(), selection.partitionsOf(topic).size(), Math::max));
        } catch (IOException e) {
            throw new ConnectException(e.getMessage(), e);
        }
    }

    @Override
    public Class<? extends Task> taskClass() {
        return ReplaySourceTask.class;
    }

    @Override
    public List<Map<String, String>> taskConfigs(int maxTasks) {
        int partitions =
                partitionCounts.values().stream().mapToInt(Integer::intValue).sum();
        int useful = SourceSettings.PACE.find(taskConfig).isPresent() ? 1 : partitions > 0 ? partitions : maxTasks;
        return Assignment.assign(taskConfig, partitionCounts, Math.min(maxTasks, useful));
    }

    @Override
    public ExactlyOnceSupport exactlyOnceSupport(Map<String, String> config) {
        return ExactlyOnceSupport.SUPPORTED;
    }

    @Override
    public ConnectorTransactionBoundaries canDefineTransactionBoundaries(Map<String, String> config) {
        return ConnectorTransactionBoundaries.SUPPORTED;
    }

    @Override
    public boolean alterOffsets(Map<String, String> config, Map<Map<String, ?>, Map<String, ?>> offsets) {
        offsets.values().stream().filter(Objects::nonNull).forEach(SourceOffset::lastOffset);
        return true;
    }

    @Override
    public void stop() {
        try (RecoveryFinish ending = finish) {
            finish = null;
        }
    }

    /** The newest checkpoint may be another by now, and would mean other records. */
    private void resumeRetained(Archive archive) throws IOException {
        ReplayRequest request = SourceSettings.request(taskConfig);
        if (request.retained()
                && request.retainedAt().isEmpty()
                && request.checkpoint().isEmpty()) {
            try (Cluster cluster = Cluster.connect(CommonSettings.clientProperties(taskConfig))) {
                SourceOffset.retainedAt(context().offsetStorageReader(), archive, request, cluster)
                        .ifPresent(id -> taskConfig.put(SourceSettings.RETAINED_AT.key(), String.valueOf(id)));
            }
        }
    }
}
