package io.logreel.connect.sink;

import io.logreel.connect.common.CommonSettings;
import io.logreel.connect.common.Gauges;
import io.logreel.connect.common.RemoteSettings;
import io.logreel.connect.common.Setting;
import io.logreel.core.Release;
import io.logreel.core.checkpoint.CheckpointSchedule;
import io.logreel.core.checkpoint.Checkpointer;
import io.logreel.core.cluster.Cluster;
import io.logreel.storage.Archive;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.Config;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.connect.connector.Task;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.sink.SinkConnector;
import org.jspecify.annotations.Nullable;

/** Archives topics into a folder. Its tasks keep the records, and it takes the checkpoints itself. */
public final class ArchiveSinkConnector extends SinkConnector {
    private Map<String, String> taskConfig = Map.of();
    private @Nullable Cluster cluster;
    private @Nullable CheckpointSchedule checkpoints;
    private @Nullable PushSchedule pushes;
    private @Nullable Gauges gauges;

    @Override
    public String version() {
        return Release.version();
    }

    @Override
    public ConfigDef config() {
        return Setting.define(SinkSettings.ALL);
    }

    @Override
    public Config validate(Map<String, String> config) {
        return SinkSettings.checkConfig(config).toConfig();
    }

    @Override
    public void start(Map<String, String> config) {
        SinkSettings.checkConfig(config).throwIfRefused();
        try {
            boolean hasRemote = RemoteSettings.URL.find(config).isPresent();
            if (hasRemote) {
                PushSchedule.checkNotStartingAgain(config);
            }
            Archive archive = Archive.openOrCreate(CommonSettings.ARCHIVE_DIR.get(config));
            taskConfig = CommonSettings.taskConfig(config, archive);
            cluster = Cluster.connect(CommonSettings.clientProperties(config));
            Checkpointer checkpointer = new Checkpointer(
                    archive,
                    cluster,
                    new SinkTopics(cluster, archive, config),
                    SinkSettings.groups(config),
                    CommonSettings.RECORD_FORMAT.get(config));
            CheckpointSchedule schedule =
                    new CheckpointSchedule(archive, checkpointer, SinkSettings.SNAPSHOT_INTERVAL.get(config));
            checkpoints = schedule;
            PushSchedule remote = hasRemote ? new PushSchedule(archive, config) : null;
            pushes = remote;
            gauges = Gauges.register(
                    "sink",
                    List.of("connector", CommonSettings.connectorName(config)),
                    Map.of(
                            "snapshot_age_seconds",
                            () -> SinkMetrics.seconds(schedule.snapshotAge()),
                            "checkpoint_age_seconds",
                            () -> SinkMetrics.seconds(schedule.checkpointAge()),
                            "remote_age_seconds",
                            () -> remote == null ? Double.NaN : SinkMetrics.seconds(remote.age()),
                            "remote_failing",
                            () -> remote != null && remote.isFailing() ? 1 : 0));
        } catch (IOException e) {
            throw new ConnectException(e.getMessage(), e);
        }
    }

    @Override
    public Class<? extends Task> taskClass() {
        return ArchiveSinkTask.class;
    }

    @Override
    public List<Map<String, String>> taskConfigs(int maxTasks) {
        return IntStream.range(0, maxTasks)
                .mapToObj(index -> CommonSettings.forTask(taskConfig, index))
                .toList();
    }

    /** The seek at each assignment would undo the change without a word. */
    @Override
    public boolean alterOffsets(Map<String, String> config, Map<TopicPartition, Long> offsets) {
        throw new ConnectException(
                "The archive decides where this connector resumes, so changing its offsets would have no effect."
                        + " To archive records again, use 'logreel truncate' or another archive.dir.");
    }

    @Override
    public void stop() {
        try (Cluster last = cluster;
                PushSchedule third = pushes;
                CheckpointSchedule second = checkpoints;
                Gauges first = gauges) {
            gauges = null;
            cluster = null;
            checkpoints = null;
            pushes = null;
        }
    }
}
