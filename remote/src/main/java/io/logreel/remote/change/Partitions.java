package io.logreel.remote.change;

import io.logreel.remote.format.FolderName;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import java.io.IOException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds partitions in a version. */
final class Partitions {
    private static final Pattern PATH = Pattern.compile("topics/([^/]+)/partition-([0-9]+)");

    private Partitions() {}

    /** The same one in another version. */
    static ArchivedPartition in(Archive archive, ArchivedPartition partition) throws IOException {
        return at(archive, FolderName.of(partition).path()).orElseThrow();
    }

    /** Empty if the path is not a partition's. */
    static Optional<ArchivedPartition> at(Archive archive, String path) throws IOException {
        Matcher parts = PATH.matcher(path);
        return !parts.matches()
                ? Optional.empty()
                : archive.committedFiles()
                        .generation(parts.group(1))
                        .map(topic -> topic.partition(Integer.parseInt(parts.group(2))));
    }
}
