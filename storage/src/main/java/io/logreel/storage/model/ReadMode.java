package io.logreel.storage.model;

/** How logs are read. The answers are the same either way. */
public enum ReadMode {
    /** Positional reads. The default. */
    PREAD,
    /** Sealed segments through a memory mapping; the active one by positional reads. */
    MMAP
}
