package io.logreel.storage;

import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.internal.metadata.JsonFile;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.BackupRun;
import io.logreel.storage.model.DamageException;
import java.io.Closeable;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;

/** Notes in {@code backup.json} that a backup has begun and how it has ended, so that half of one does not pass for a whole. */
public final class BackupMarker implements Closeable {
    private static final String FILE = "backup.json";

    private final ArchiveFolder archive;
    private final String id = UUID.randomUUID().toString();
    private final Closeable running;
    private BackupRun.State result = BackupRun.State.FAILED;

    BackupMarker(ArchiveFolder archive) throws IOException {
        this.archive = archive;
        this.running = archive.lock(id);
        try {
            write(BackupRun.State.RUNNING);
        } catch (IOException e) {
            try (running) {
                throw e;
            }
        }
    }

    /** Empty if there was none, or the file is damaged: the next backup writes it again. */
    static Optional<BackupRun> read(ArchiveFolder archive) throws IOException {
        try {
            JsonFile json =
                    JsonFile.read(archive.disk(), archive.path().resolve(FILE)).orElse(null);
            if (json == null) {
                return Optional.empty();
            }
            BackupRun.State state = BackupRun.State.valueOf(json.text("state"));
            return Optional.of(new BackupRun(
                    json.number("time"),
                    state == BackupRun.State.RUNNING && !isHeld(archive, json.text("id"))
                            ? BackupRun.State.INTERRUPTED
                            : state));
        } catch (DamageException | IllegalArgumentException e) {
            return Optional.empty();
        }
    }

    /** Without this, the run counts as failed. */
    public void finished() {
        result = BackupRun.State.FINISHED;
    }

    @Override
    public void close() throws IOException {
        try (running) {
            write(result);
        }
    }

    private void write(BackupRun.State state) throws IOException {
        try (Closeable lock = archive.lock(FILE)) {
            JsonFile.write(
                    archive.disk(),
                    archive.path().resolve(FILE),
                    new TreeMap<>(Map.of("id", id, "state", state.name(), "time", System.currentTimeMillis())));
        }
    }

    private static boolean isHeld(ArchiveFolder archive, String id) throws IOException {
        try (Closeable lock = archive.tryLock(id).orElse(null)) {
            return lock == null;
        } catch (ArchiveException readOnly) {
            return false;
        }
    }
}
