package io.logreel.storage.internal.partition;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.segment.Location;
import io.logreel.storage.internal.segment.LogReader;
import io.logreel.storage.internal.segment.SegmentIndex;
import io.logreel.storage.model.ChangedException;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.ReadMode;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Steps through a partition's changesets from segment to segment, with one log open at a time. For one thread. */
public final class ChainReader implements Closeable {
    private static final int MAX_RELOADS = 20;

    private final ReadMode mode;
    private SegmentChain chain;
    private int link;
    private long endOffset;
    private @Nullable LogReader log;

    /** Starts in the given link; at its beginning unless {@link #seek} says otherwise. */
    public ChainReader(SegmentChain chain, int link, ReadMode mode) {
        this.chain = chain;
        this.link = link;
        this.mode = mode;
        this.endOffset = chain.offsets().to();
    }

    public void seek(Location location) throws IOException {
        log().seek(location);
    }

    /** The log that the current changeset is in. */
    public LogReader current() {
        return requireNonNull(log);
    }

    /** Moves to the next changeset with an offset in the range. Never touches a segment beyond it. */
    public boolean next(OffsetRange wanted) throws IOException {
        for (int reloads = 0; ; reloads++) {
            try {
                return advance(wanted);
            } catch (ChangedException e) {
                if (reloads == MAX_RELOADS) {
                    throw e;
                }
                moveTo(SegmentChain.load(chain.folder()), wanted.from(), Math.min(wanted.to(), endOffset));
            }
        }
    }

    /** Where the records end that were committed at the last refresh. */
    public long endOffset() {
        return endOffset;
    }

    private boolean advance(OffsetRange wanted) throws IOException {
        while (link < chain.links().size() && chain.links().get(link).offsets().from() < wanted.to()) {
            if (log == null && wanted.from() > chain.links().get(link).offsets().from()) {
                seek(new SegmentIndex(chain.links().get(link).segment()).nearOffset(wanted.from()));
            }
            while (log().next()) {
                if (current().changeset().lastOffset() >= wanted.from()) {
                    return true;
                }
            }
            if (link == chain.links().size() - 1) {
                break;
            }
            close();
            link++;
        }
        return false;
    }

    /** Takes in what was committed since. {@code nextOffset} is where reading has got to. */
    public void refresh(long nextOffset) throws IOException {
        SegmentChain later = chain.refreshed();
        int same = log == null ? 0 : later.indexOf(log.segment().header().baseOffset());
        if (log != null
                && !later.links().isEmpty()
                && later.links().get(same) instanceof SegmentLink.Intact intact
                && intact.segment().header().revision()
                        == log.segment().header().revision()
                && later.offsets().to() >= endOffset) {
            log.extendTo(intact.segment());
            chain = later;
            link = same;
        } else {
            moveTo(later, nextOffset, Math.min(nextOffset, endOffset));
        }
        endOffset = chain.offsets().to();
    }

    @Override
    public void close() throws IOException {
        try (LogReader closing = log) {
            log = null;
        }
    }

    /** Goes on in a chain that maintenance may have changed, unless the offsets from {@code from} to {@code to} are gone. */
    private void moveTo(SegmentChain later, long from, long to) throws IOException {
        OffsetRange purged = new OffsetRange(
                Math.max(from, chain.offsets().from()), later.offsets().from());
        if (!chain.links().isEmpty() && !purged.isEmpty()) {
            throw new ChangedException("%s of %s were purged before they could be read."
                    .formatted(purged, chain.folder().name()));
        }
        if (later.offsets().to() < to) {
            throw new ChangedException("%s was truncated to offset %d while it was being read."
                    .formatted(chain.folder().name(), later.offsets().to()));
        }
        // Whoever has read a key's value would never come to the tombstone, and counts of records would be wrong.
        long compacted = later.breaks().isEmpty()
                ? PartitionState.read(later.folder())
                        .removals()
                        .compacted()
                        .offsets()
                        .to()
                : 0;
        if (from < compacted
                && chain.from(later.offsets().from()).below(compacted).records().count()
                        != later.below(compacted).records().count()) {
            throw new ChangedException("Retention compacted %s up to offset %d while it was being read. Try again."
                    .formatted(chain.folder().name(), compacted));
        }
        close();
        chain = later;
        link = later.indexOf(from);
    }

    private LogReader log() throws DamageException {
        if (log == null) {
            log = new LogReader(chain.links().get(link).segment(), mode);
        }
        return log;
    }
}
