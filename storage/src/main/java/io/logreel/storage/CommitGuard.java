package io.logreel.storage;

import java.io.IOException;

/** A last word on whether appended records may be committed, for a writer that can only learn that after the fact. */
@FunctionalInterface
public interface CommitGuard {
    CommitGuard NONE = appendedByNanos -> {};

    /**
     * Called on one of the writer's threads before new records become visible. Throwing drops them, and ends the
     * partition's writer.
     *
     * @param appendedByNanos a reading of {@link System#nanoTime} taken after the last of them was appended
     */
    void beforeCommit(long appendedByNanos) throws IOException;
}
