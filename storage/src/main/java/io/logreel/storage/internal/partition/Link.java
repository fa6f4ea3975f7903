package io.logreel.storage.internal.partition;

import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import java.nio.file.Path;

/** One stretch of a partition's offsets: a segment, or the place where one should be. */
public sealed interface Link {
    OffsetRange offsets();

    /** The segment, or else the damage that stands in its place. */
    Segment segment() throws DamageException;

    record Sound(Segment segment) implements Link {
        @Override
        public OffsetRange offsets() {
            return segment.header().offsets();
        }
    }

    record Broken(Path file, String problem, OffsetRange offsets) implements Link {
        public DamageException damage() {
            return new DamageException(file, problem, offsets);
        }

        @Override
        public Segment segment() throws DamageException {
            throw damage();
        }
    }
}
