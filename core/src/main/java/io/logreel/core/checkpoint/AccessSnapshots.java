package io.logreel.core.checkpoint;

import io.logreel.core.cluster.Cluster;
import io.logreel.storage.Archive;
import io.logreel.storage.model.ClusterAccess;
import io.logreel.storage.model.DamageException;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a cluster's ACLs, quotas and SCRAM users, where they can be read. What cannot be stays as it was. */
final class AccessSnapshots {
    private static final Logger LOG = LoggerFactory.getLogger(AccessSnapshots.class);
    private static final Duration INTERVAL = Duration.ofSeconds(20);

    /** Brokers log each request that they deny. */
    private static final Duration INTERVAL_IF_DENIED = Duration.ofMinutes(10);

    private final Archive archive;
    private final Cluster cluster;
    private long dueAtNanos = System.nanoTime();
    private boolean added;

    AccessSnapshots(Archive archive, Cluster cluster) {
        this.archive = archive;
        this.cluster = cluster;
    }

    void keepIfDue(Consumer<IOException> failures) {
        if (System.nanoTime() - dueAtNanos < 0) {
            return;
        }
        try {
            ClusterAccess now = cluster.access().read();
            dueAtNanos = System.nanoTime()
                    + (now.quotas().isPresent() && now.scramUsers().isPresent() ? INTERVAL : INTERVAL_IF_DENIED)
                            .toNanos();
            ClusterAccess before = last(now.clusterId()).orElse(null);
            ClusterAccess kept = before == null
                    ? now
                    : new ClusterAccess(
                            now.clusterId(),
                            now.acls().or(before::acls),
                            now.quotas().or(before::quotas),
                            now.scramUsers().or(before::scramUsers));
            if (before == null ? hasAny(kept) : !kept.equals(before)) {
                archive.keepAccess(System.currentTimeMillis(), kept);
                added = true;
            }
        } catch (IOException e) {
            failures.accept(e);
        }
    }

    /** @param kept false if what it has just added to the archive may be lost, so that it is due again */
    void confirm(boolean kept) {
        dueAtNanos = kept || !added ? dueAtNanos : System.nanoTime();
        added = false;
    }

    private Optional<ClusterAccess> last(String clusterId) throws IOException {
        try {
            return archive.accessAt(Long.MAX_VALUE, Set.of(clusterId));
        } catch (DamageException e) {
            LOG.debug("A new file is the best that can be done about this. Verify reports it.", e);
            return Optional.empty();
        }
    }

    private static boolean hasAny(ClusterAccess access) {
        return !access.acls().orElse(Set.of()).isEmpty()
                || !access.quotas().orElse(Set.of()).isEmpty()
                || !access.scramUsers().orElse(Map.of()).isEmpty();
    }
}
