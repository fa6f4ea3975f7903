package io.logreel.storage;

import io.logreel.storage.internal.disk.LayeredDisk;
import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.model.FileTree;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.NavigableSet;

/** An archive that is not in a folder, with changes on top of it that are kept in a scratch folder. */
public final class ArchiveOverlay implements Closeable {
    private final LayeredDisk disk;
    private final Archive archive;

    /**
     * @param name stands for its folder in paths and messages
     * @param scratch is created at the first change
     */
    public ArchiveOverlay(Path name, FileTree files, Path scratch) throws IOException {
        this.disk = new LayeredDisk(name, files, scratch);
        this.archive = new Archive(ArchiveFolder.open(disk, name));
    }

    public Archive archive() {
        return archive;
    }

    /** Such as {@code topics/orders/partition-0}. */
    public NavigableSet<String> changedFolders() {
        return disk.changedFolders();
    }

    /** The archive shows the tree as it is again. No lock of it may be held. */
    public void forgetChanges() throws IOException {
        disk.forgetChanges();
    }

    @Override
    public void close() throws IOException {
        forgetChanges();
    }
}
