package io.logreel.remote.write;

import io.logreel.remote.format.Folder;
import io.logreel.remote.format.Packs;

/** Only files of one kind share a block, so that a reader fetches little that it does not need. */
public enum FileKind {
    LOG(Packs.RECORDS, 16 << 10),
    /** The files that are derived from a log. */
    INDEX(Packs.METADATA, 16 << 10),
    /** Headers, and the other small files. */
    SMALL(Packs.METADATA, 64 << 10),
    /** Checkpoints, snapshots of groups, and ACLs and quotas. */
    HISTORY(Packs.METADATA, 64 << 10),
    /** Topics' names, which every reader needs. */
    TOPIC_NAME(Packs.METADATA, 64 << 10);

    private final String folder;
    private final int sharedBytes;

    FileKind(String folder, int sharedBytes) {
        this.folder = folder;
        this.sharedBytes = sharedBytes;
    }

    public static FileKind of(String name) {
        if (Folder.baseOf(name) >= 0) {
            return name.endsWith(Folder.LOG) ? LOG : name.endsWith(Folder.HEADER) ? SMALL : INDEX;
        }
        return Character.isDigit(name.charAt(0)) && name.endsWith(".json") ? HISTORY : SMALL;
    }

    public boolean isAppendedTo() {
        return this == LOG || this == INDEX;
    }

    String folder() {
        return folder;
    }

    /** A block takes no further file beyond this size. */
    int sharedBytes() {
        return sharedBytes;
    }
}
