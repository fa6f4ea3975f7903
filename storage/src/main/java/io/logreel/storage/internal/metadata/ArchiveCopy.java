package io.logreel.storage.internal.metadata;

import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.disk.ReadableFile;
import io.logreel.storage.internal.disk.WritableFile;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.LongConsumer;

/** Copies an archive's files into a new folder, which becomes an archive only once it has them all. */
public final class ArchiveCopy {
    private static final String UNFINISHED = "unfinished-copy";

    private ArchiveCopy() {}

    public static void write(ArchiveFolder source, Disk disk, Path target, LongConsumer progress) throws IOException {
        ArchiveFolder.createDurably(disk, target);
        if (!Set.of(UNFINISHED, "lost+found").containsAll(disk.list(target))) {
            throw new InvalidInputException(
                    Printable.escape(target.toString()) + " is not empty. Give a new or an empty folder.");
        }
        Path unfinished = target.resolve(UNFINISHED);
        deleteTree(disk, unfinished);
        copy(source.disk(), source.path(), disk, unfinished, progress);
        for (String name : disk.list(unfinished)) {
            if (!name.equals(ArchiveFolder.METADATA)) {
                disk.rename(unfinished.resolve(name), target.resolve(name));
            }
        }
        disk.syncDirectory(target);
        disk.rename(unfinished.resolve(ArchiveFolder.METADATA), target.resolve(ArchiveFolder.METADATA));
        disk.delete(unfinished);
        disk.syncDirectory(target);
    }

    private static void copy(Disk source, Path from, Disk disk, Path to, LongConsumer progress) throws IOException {
        if (source.isDirectory(from)) {
            disk.createDirectory(to);
            for (String name : source.list(from)) {
                copy(source, from.resolve(name), disk, to.resolve(name), progress);
            }
            disk.syncDirectory(to);
        } else {
            try (ReadableFile in = source.openToRead(from, ReadMode.PREAD);
                    WritableFile out = disk.create(to)) {
                Disk.copy(in, out, progress);
            }
        }
    }

    private static void deleteTree(Disk disk, Path path) throws IOException {
        for (String name :
                disk.isDirectory(path) && !Files.isSymbolicLink(path) ? disk.list(path) : List.<String>of()) {
            deleteTree(disk, path.resolve(name));
        }
        disk.delete(path);
    }
}
