package io.logreel.connect.sink;

import io.logreel.connect.common.CommonSettings;
import io.logreel.connect.common.Gauges;
import io.logreel.connect.common.RemoteSettings;
import io.logreel.connect.common.Setting;
import io.logreel.core.Release;
import io.logreel.core.Time;
import io.logreel.core.checkpoint.CheckpointSchedule;
import io.logreel.core.checkpoint.Checkpointer;
import io.logreel.core.cluster.Cluster;
import io.logreel.remote.home.LiveArchive;
import io.logreel.remote.store.BucketSettings;
import io.logreel.storage.Archive;
import io.logreel.storage.home.FolderHome;
import io.logreel.storage.home.SharedArchive;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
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

/** Archives topics into a folder or a remote. Its tasks keep the records, and it takes the checkpoints itself. */
public final class ArchiveSinkConnector extends SinkConnector {
    private static final Duration MAX_REFRESH_INTERVAL = Duration.ofSeconds(10);

    private Map<String, String> taskConfig = Map.of();
    private @Nullable Cluster cluster;
    private @Nullable CheckpointSchedule checkpoints;
    private @Nullable PushSchedule pushes;
    private @Nullable LiveArchive remoteHome;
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
            SharedArchive archive = HomeSettings.isRemote(config) ? openRemote(config) : openFolder(config);
            Cluster connected = Cluster.connect(CommonSettings.clientProperties(config));
            cluster = connected;
            CheckpointSchedule schedule = new CheckpointSchedule(
                    archive,
                    opened -> new Checkpointer(
                            archive,
                            connected,
                            new SinkTopics(connected, opened, config),
                            SinkSettings.groups(config),
                            CommonSettings.RECORD_FORMAT.get(config),
                            Time.SYSTEM),
                    SinkSettings.SNAPSHOT_INTERVAL.get(config),
                    Collections.min(List.of(HomeSettings.INTERVAL.get(config), MAX_REFRESH_INTERVAL)));
            checkpoints = schedule;
            PushSchedule remote = pushes;
            boolean isHome = remoteHome != null;
            gauges = Gauges.register(
                    "sink",
                    List.of("connector", CommonSettings.connectorName(config)),
                    Map.of(
                            "snapshot_age_seconds", () -> SinkMetrics.seconds(schedule.snapshotAge()),
                            "checkpoint_age_seconds", () -> SinkMetrics.seconds(schedule.checkpointAge()),
                            // A complete checkpoint there shows that every task has pushed.
                            "remote_age_seconds",
                                    () -> isHome
                                            ? SinkMetrics.seconds(schedule.checkpointAge())
                                            : remote == null ? Double.NaN : SinkMetrics.seconds(remote.age()),
                            "remote_failing",
                                    () -> schedule.isUnreachable() || (remote != null && remote.isFailing()) ? 1 : 0));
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
        LiveArchive remote = remoteHome;
        CheckpointSchedule schedule = checkpoints;
        try (Cluster last = cluster;
                PushSchedule second = pushes;
                Gauges first = gauges) {
            gauges = null;
            cluster = null;
            checkpoints = null;
            pushes = null;
            remoteHome = null;
            Closeable archive = remote != null ? remote : () -> {};
            if (schedule != null) {
                schedule.close(archive);
            } else {
                archive.close();
            }
        } catch (IOException e) {
            throw new ConnectException(e.getMessage(), e);
        }
    }

    private SharedArchive openFolder(Map<String, String> config) throws IOException {
        boolean hasRemote = RemoteSettings.URL.find(config).isPresent();
        if (hasRemote) {
            PushSchedule.checkNotStartingAgain(config);
        }
        Archive archive = Archive.openOrCreate(CommonSettings.ARCHIVE_DIR.get(config));
        taskConfig = CommonSettings.taskConfig(config, archive);
        pushes = hasRemote ? new PushSchedule(archive, config) : null;
        return new FolderHome(archive);
    }

    private SharedArchive openRemote(Map<String, String> config) throws IOException {
        RemoteStart.prepare(config);
        taskConfig = new HashMap<>(config);
        LiveArchive archive = RemoteStart.open(config, BucketSettings.USUAL.timeout());
        remoteHome = archive;
        return archive;
    }
}
