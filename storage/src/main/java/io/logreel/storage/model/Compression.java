package io.logreel.storage.model;

/** How changesets are compressed. Readers accept any mix. */
public enum Compression {
    NONE,
    LZ4,
    ZSTD
}
