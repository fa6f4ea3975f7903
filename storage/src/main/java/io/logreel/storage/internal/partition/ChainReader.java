package io.logreel.storage.internal.partition;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.segment.Location;
import io.logreel.storage.internal.segment.LogReader;
import io.logreel.storage.internal.segment.SegmentIndex;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.ReadMode;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Steps through a partition's changesets from segment to segment, with one log open at a time. For one thread. */
public final class ChainReader implements Closeable {
    private final ReadMode mode;
    private Chain chain;
    private int link;
    private @Nullable LogReader log;

    /** Starts in the given link; at its beginning unless {@link #seek} says otherwise. */
    public ChainReader(Chain chain, int link, ReadMode mode) {
        this.chain = chain;
        this.link = link;
        this.mode = mode;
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
        chain = chain.refreshed();
        if (log == null) {
            link = chain.indexOf(nextOffset);
        } else {
            link = chain.indexOf(log.segment().header().baseOffset());
            log.extendTo(chain.links().get(link).segment());
        }
    }

    @Override
    public void close() throws IOException {
        try (LogReader closing = log) {
            log = null;
        }
    }

    private LogReader log() throws DamageException {
        if (log == null) {
            log = new LogReader(chain.links().get(link).segment(), mode);
        }
        return log;
    }
}
