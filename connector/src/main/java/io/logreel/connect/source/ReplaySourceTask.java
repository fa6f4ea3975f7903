package io.logreel.connect.source;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.common.CommonSettings;
import io.logreel.connect.common.Gauges;
import io.logreel.core.Release;
import io.logreel.core.cluster.Cluster;
import io.logreel.remote.store.BucketSettings;
import io.logreel.storage.Archive;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.source.SourceRecord;
import org.apache.kafka.connect.source.SourceTask;
import org.jspecify.annotations.Nullable;

/** Connect's side of a {@link TaskReplay}. Only {@link #commitRecord} can come from another thread. */
public final class ReplaySourceTask extends SourceTask {
    private @Nullable SourceArchive opened;
    private @Nullable Cluster cluster;
    private @Nullable TaskReplay replay;
    private @Nullable Gauges gauges;

    @Override
    public String version() {
        return Release.version();
    }

    @Override
    public void start(Map<String, String> config) {
        try {
            opened = SourceArchive.open(config, BucketSettings.USUAL.timeout());
            Archive archive = opened.archive();
            cluster = Cluster.connect(CommonSettings.clientProperties(config));
            replay = new TaskReplay(
                    archive,
                    config,
                    new Routes(archive, config, cluster, context.offsetStorageReader()),
                    context.transactionContext());
        } catch (IOException e) {
            throw new ConnectException(e.getMessage(), e);
        }
        gauges = Gauges.register(
                "source_task",
                List.of("connector", CommonSettings.connectorName(config), "task", CommonSettings.taskIndex(config)),
                replay.metrics());
    }

    @Override
    public List<SourceRecord> poll() throws InterruptedException {
        try {
            return requireNonNull(replay).poll();
        } catch (IOException e) {
            throw new ConnectException(e.getMessage(), e);
        }
    }

    @Override
    public void commitRecord(SourceRecord record, @Nullable RecordMetadata metadata) {
        requireNonNull(replay).acknowledge(metadata != null);
    }

    @Override
    public void stop() {
        try (SourceArchive last = opened;
                Cluster third = cluster;
                TaskReplay second = replay;
                Gauges first = gauges) {
            gauges = null;
        } catch (IOException e) {
            throw new ConnectException(e.getMessage(), e);
        }
    }
}
