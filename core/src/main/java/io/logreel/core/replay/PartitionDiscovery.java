package io.logreel.core.replay;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Finds the partitions that a live archive gains, for whoever follows it. For one thread. */
public final class PartitionDiscovery {
    private static final Duration INTERVAL = Duration.ofSeconds(1);

    private final Archive archive;
    private final Selection selection;
    private final Set<String> known = new HashSet<>();
    private long lookedAtNanos = System.nanoTime();

    public PartitionDiscovery(Archive archive, Selection selection, List<ArchivedPartition> known) {
        this.archive = archive;
        this.selection = selection;
        known.forEach(partition -> this.known.add(partition.toString()));
    }

    /** Those that have not been given before. Looks at the disk once a second at the most. */
    public List<ArchivedPartition> poll() throws IOException {
        if (System.nanoTime() - lookedAtNanos < INTERVAL.toNanos()) {
            return List.of();
        }
        List<ArchivedPartition> found = selection.partitions(archive).stream()
                .filter(partition -> known.add(partition.toString()))
                .toList();
        lookedAtNanos = System.nanoTime();
        return found;
    }
}
