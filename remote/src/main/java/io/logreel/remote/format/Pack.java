package io.logreel.remote.format;

/**
 * An object that holds byte ranges of many files, back to back.
 *
 * @param size before encryption
 * @param recipients their {@link Recipients#id}
 */
public record Pack(Kind kind, int size, String recipients, StoredObject object) {
    public static final String FOLDER = "packs/";
    public static final int MAX_SIZE = 8 << 20;

    /** Kept apart, so that listing an archive fetches no records, and only one kind can hold an erased key. */
    public enum Kind {
        /** Logs, and the files that are derived from them. */
        RECORDS,
        /** Headers, the names of folders, and the other small files. */
        METADATA,
        /** Checkpoints, snapshots of groups, and ACLs and quotas. */
        HISTORY
    }

    /** The age format adds a header, and 16 bytes for every 64 KiB. */
    static int maxStoredSize(int size) {
        return size + size / 4096 + 8192;
    }

    public String name() {
        return object.key().substring(FOLDER.length());
    }

    public boolean isEncrypted() {
        return !recipients.equals(Recipients.NONE.id());
    }
}
