package io.logreel.storage.home;

import io.logreel.storage.Archive;
import java.io.IOException;

/** An archive whose small files are changed beside other writers: topics' metadata, checkpoints and groups. For one thread. */
public interface SharedArchive {
    Archive archive();

    /**
     * Makes its changes durable, and takes in the others'. If this throws, its changes may be lost.
     *
     * @throws ChangedException if another writer has changed one of the same topics first
     */
    void synchronize() throws IOException;

    /** Drops its own changes, and takes in the others'. */
    void refresh() throws IOException;
}
