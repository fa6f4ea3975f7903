package io.logreel.storage.internal.partition;

import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import java.nio.file.Path;

/** One stretch of a partition's offsets: a segment, or the place where one should be. */
public sealed interface SegmentLink {
    OffsetRange offsets();

    /** The segment, or else the damage that stands in its place. */
    Segment segment() throws DamageException;

    record Intact(Segment segment) implements SegmentLink {
        @Override
        public OffsetRange offsets() {
            return segment.header().offsets();
        }
    }

    /** @param foreign whether the header is intact, but belongs somewhere else */
    record Broken(Path file, String problem, OffsetRange offsets, boolean foreign) implements SegmentLink {
        Broken(Path file, String problem, OffsetRange offsets) {
            this(file, problem, offsets, false);
        }

        public DamageException damage() {
            return new DamageException(file, problem, offsets);
        }

        @Override
        public Segment segment() throws DamageException {
            throw damage();
        }
    }
}
