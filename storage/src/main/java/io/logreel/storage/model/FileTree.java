package io.logreel.storage.model;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** An archive's files, kept somewhere else than in a folder. Paths are relative, such as {@code topics/orders}. Safe for several threads. */
public interface FileTree {
    /** One file, for one thread. */
    interface Reader {
        /** Reads all of these bytes, which lie within the file. */
        void read(long position, byte[] into, int start, int length) throws IOException;
    }

    /** The names of a folder's files and folders; empty if there is no such folder. The root is the empty path. */
    Optional<List<String>> list(String folder);

    /** Empty if there is no such file. */
    OptionalLong size(String file);

    /** Of a file that is there. */
    Reader open(String file);

    default boolean isFolder(String path) {
        return list(path).isPresent();
    }

    /**
     * Of a partition's sealed segments, in order, so that a reader need not go through their headers. They may leave any out.
     */
    default List<SegmentSummary> summaries(String partition) {
        return List.of();
    }

    /** The base offset of a partition's last segment, if it can tell without that partition's headers. */
    default OptionalLong lastSegment(String partition) {
        return OptionalLong.empty();
    }
}
