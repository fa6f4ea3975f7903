package io.logreel.connect.source;

import io.logreel.connect.common.CommonSettings;
import io.logreel.core.background.FailureLog;
import io.logreel.core.background.Scheduler;
import io.logreel.core.background.ThreadScheduler;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.recovery.RestoredTopic;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.TargetPlan;
import io.logreel.remote.store.BucketSettings;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.source.SourceConnectorContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Goes on with the {@link Recovery} once every task is complete. It belongs to the connector, and learns of the tasks from the
 * offsets that Connect has stored.
 */
final class RecoveryFinish implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(RecoveryFinish.class);
    private static final Duration INTERVAL = Duration.ofSeconds(2);

    private final Map<String, String> config;
    private final SourceConnectorContext context;
    private final Scheduler thread = new ThreadScheduler("logreel-finish");
    private final FailureLog failures = new FailureLog(LOG, "Groups and configs are tried again.");
    private @Nullable SourceArchive opened;
    private @Nullable ReplayPlan plan;
    private @Nullable Cluster cluster;
    private RestoredTopic.Writer writer = RestoredTopic.Writer.EARLIER_RUN;
    private volatile boolean ended;

    /** @param config a task's, so that it reads the same version and checkpoint */
    RecoveryFinish(Map<String, String> config, SourceConnectorContext context) {
        this.config = config;
        this.context = context;
        // At once, to see whether the tasks had finished before this start.
        thread.submit(this::finishIfComplete);
        thread.repeat(INTERVAL, this::finishIfComplete);
    }

    @Override
    public void close() {
        ended = true;
        thread.submit(this::release);
        thread.close();
    }

    private void finishIfComplete() {
        if (ended) {
            return;
        }
        try {
            opened = opened != null ? opened : SourceArchive.open(config, BucketSettings.USUAL.timeout());
            plan = plan != null ? plan : SourceSettings.plan(opened.archive(), config);
            cluster = cluster != null ? cluster : Cluster.connect(CommonSettings.clientProperties(config));
            Map<String, LiveTopic> topics = cluster.describe(
                    plan.targets().stream().map(TargetPlan::name).toList());
            if (SourceOffset.areAllComplete(
                    context.offsetStorageReader(), opened.archive().id(), plan, topics)) {
                finish(new SourceRecovery(cluster, opened.archive(), plan, config, topics, writer));
            } else {
                writer = RestoredTopic.Writer.THIS_RUN;
            }
        } catch (IOException e) {
            if (e instanceof ClusterException refusal && refusal.isRetriable()) {
                failures.note(e);
            } else {
                end(List.of(String.valueOf(e.getMessage())));
            }
        }
    }

    private void finish(SourceRecovery recovery) throws IOException {
        try {
            end(recovery.run());
        } finally {
            writer = recovery.isPastFirstCheck() ? RestoredTopic.Writer.EARLIER_RUN : writer;
        }
    }

    private void end(List<String> undone) {
        if (!undone.isEmpty() && !ended) {
            context.raiseError(new ConnectException("The recovery is NOT finished. " + String.join(" ", undone)
                    + " Fix that, and restart the connector."));
        }
        ended = true;
        release();
    }

    private void release() {
        try (SourceArchive last = opened;
                Cluster first = cluster) {
            opened = null;
            cluster = null;
            plan = null;
        } catch (IOException e) {
            LOG.debug("It was only being read", e);
        }
    }
}
