package io.logreel.storage.internal.metadata;

import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.disk.ReadableFile;
import io.logreel.storage.internal.disk.WritableFile;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongConsumer;

/** Copies an archive's files into a new folder, which becomes an archive only once it has them all. */
public final class ArchiveCopy {
    private static final String UNFINISHED = "unfinished-copy";

    private ArchiveCopy() {}

    /** Gives files that are to be copied in place of a folder's own. */
    public interface Filter {
        /** Empty to copy all of the folder. */
        Optional<List<CommittedFile>> filesOf(Path folder) throws IOException;
    }

    public static void write(ArchiveFolder source, Filter filter, Disk disk, Path target, LongConsumer progress)
            throws IOException {
        ArchiveFolder.createDurably(disk, target);
        if (!Set.of(UNFINISHED, "lost+found").containsAll(disk.list(target))) {
            throw new InvalidInputException(
                    Printable.escape(target.toString()) + " is not empty. Give a new or an empty folder.");
        }
        Path unfinished = target.resolve(UNFINISHED);
        disk.deleteTree(unfinished);
        copy(source.disk(), source.path(), filter, disk, unfinished, progress);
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

    private static void copy(Disk source, Path from, Filter filter, Disk disk, Path to, LongConsumer progress)
            throws IOException {
        if (source.isDirectory(from)) {
            disk.createDirectory(to);
            Optional<List<CommittedFile>> chosen = filter.filesOf(from);
            for (CommittedFile file : chosen.orElse(List.of())) {
                copy(file, disk, to.resolve(file.name()), progress);
            }
            for (String name : chosen.isPresent() ? List.<String>of() : source.list(from)) {
                copy(source, from.resolve(name), filter, disk, to.resolve(name), progress);
            }
            disk.syncDirectory(to);
        } else {
            try (ReadableFile in = source.openToRead(from, ReadMode.PREAD);
                    WritableFile out = disk.create(to)) {
                Disk.copy(in, out, progress);
            }
        }
    }

    private static void copy(CommittedFile file, Disk disk, Path to, LongConsumer progress) throws IOException {
        try (InputStream in = file.open(0);
                WritableFile out = disk.create(to)) {
            byte[] chunk = new byte[Math.min(1 << 18, file.length() + 1)];
            long position = 0;
            for (int read = in.readNBytes(chunk, 0, chunk.length);
                    read > 0;
                    read = in.readNBytes(chunk, 0, chunk.length)) {
                out.write(position, chunk, 0, read);
                position += read;
                progress.accept(read);
            }
            out.sync();
        }
    }
}
