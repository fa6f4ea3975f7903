package io.logreel.storage.internal.maintenance;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.disk.ReadableFile;
import io.logreel.storage.internal.disk.WritableFile;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.model.ReadMode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** The folder {@code damaged}, in which a repair keeps a copy of each file that it gives up. */
final class Quarantine {
    static final String FOLDER = "damaged";

    private Quarantine() {}

    /** Durably, and over no earlier copy. Does nothing if the file is missing. */
    static void copy(Disk disk, Path file) throws IOException {
        if (disk.size(file).isEmpty()) {
            return;
        }
        Path folder = file.resolveSibling(FOLDER);
        disk.createDirectory(folder);
        Path copy = folder.resolve(String.valueOf(file.getFileName()));
        for (int number = 2; disk.size(copy).isPresent(); number++) {
            copy = folder.resolve(file.getFileName() + "." + number);
        }
        try (ReadableFile in = disk.openToRead(file, ReadMode.PREAD);
                WritableFile out = disk.create(copy)) {
            Disk.copy(in, out, bytes -> {});
        }
        disk.syncDirectory(folder);
        disk.syncDirectory(requireNonNull(file.getParent()));
    }

    static List<Path> logsOf(PartitionFolder partition) throws IOException {
        Path folder = partition.path().resolve(FOLDER);
        return partition.disk().isDirectory(folder)
                ? partition.disk().list(folder).stream()
                        .filter(name -> name.contains(".log"))
                        .sorted()
                        .map(folder::resolve)
                        .toList()
                : List.of();
    }

    static void delete(PartitionFolder partition, List<Path> files) throws IOException {
        for (Path file : files) {
            partition.disk().delete(file);
        }
        if (!files.isEmpty()) {
            partition.disk().syncDirectory(partition.path().resolve(FOLDER));
        }
    }
}
