package io.logreel.remote.format;

import io.logreel.remote.store.ObjectStore;
import java.util.List;
import java.util.regex.Pattern;

/** The names of packs: objects that hold {@link Block}s back to back. A name tells what is in it, and which keys open it. */
public final class Packs {
    /** Logs, and nothing else. */
    public static final String RECORDS = "records/";

    /** All other files. */
    public static final String METADATA = "metadata/";

    /** The nodes of {@link Run}s and of long lists of extents. They are not encrypted. */
    public static final String TREES = "trees/";

    /** Those of format 1, of any kind. Each is one block. */
    public static final String FIRST_FORMAT = "packs/";

    public static final List<String> FOLDERS = List.of(RECORDS, METADATA, TREES, FIRST_FORMAT);

    /** No packs, but lists of those that an unfinished push has sent. */
    public static final String DRAFTS = "drafts/";

    public static final int MAX_SIZE = 8 << 20;

    static final Pattern KEY =
            Pattern.compile("(records|metadata|trees)/[0-9]{10}-[0-9a-f]{20}|packs/" + ObjectStore.NAME);

    private Packs() {}

    public static String newKey(String folder, long version, Recipients recipients) {
        return StoredObject.prefix(folder, version)
                + Digests.randomId().substring(4)
                + recipients.forPacksIn(folder).id();
    }

    /** Whether it is encrypted as a new one would be. Of one of format 1, the name does not tell. */
    public static boolean isFor(String pack, Recipients recipients) {
        return pack.endsWith(recipients.forPacksIn(folderOf(pack)).id());
    }

    public static String folderOf(String pack) {
        return pack.substring(0, pack.indexOf('/') + 1);
    }
}
