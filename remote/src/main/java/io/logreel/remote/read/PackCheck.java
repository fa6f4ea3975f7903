package io.logreel.remote.read;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Layer;
import io.logreel.remote.store.ObjectStore;
import java.io.IOException;
import java.time.Duration;
import java.util.Set;

/**
 * Has a writer that pushes again and again look for lost packs now and then. It waits a minute for each thousand packs, and for
 * each MiB of the layers that are read again with them. For one thread.
 */
public final class PackCheck {
    /** Up to this many segments, reading all of a remote's nodes takes a moment. */
    private static final int SMALL_SEGMENTS = 20_000;

    private static final int PACKS_PER_MINUTE = 1000;
    private static final int LAYER_BYTES_PER_MINUTE = 1 << 20;
    private static final long MAX_MINUTES = 30;

    private Set<String> lost = Set.of();
    private long checkedAt = -1;
    private long pause;

    /** Whether all of its packs are looked for, where otherwise only some are. */
    public static boolean isSmall(Contents contents) {
        return contents.manifest().segments() <= SMALL_SEGMENTS;
    }

    public boolean isDue(long now) {
        return now < checkedAt || now - checkedAt >= pause;
    }

    public long checkedAt() {
        return checkedAt;
    }

    /** The keys of those that were lost at the last check. */
    public Set<String> lost() {
        return lost;
    }

    /** Has the next push look again. */
    public void forget() {
        pause = 0;
    }

    public void run(ObjectStore store, Contents contents, NeededPacks needed, long now) throws IOException {
        lost = needed.lookUp(store).problems().keySet();
        checkedAt = now;
        long layerBytes = contents.layers().stream().mapToLong(Layer::size).sum();
        pause = Duration.ofMinutes(Math.min(
                        MAX_MINUTES, needed.keys().size() / PACKS_PER_MINUTE + layerBytes / LAYER_BYTES_PER_MINUTE))
                .toMillis();
    }
}
