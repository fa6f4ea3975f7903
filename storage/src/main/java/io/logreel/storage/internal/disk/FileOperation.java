package io.logreel.storage.internal.disk;

import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** A call to the file system. The JDK's errors name the file or the cause; these name both, and the action. */
@FunctionalInterface
interface FileOperation<T> {
    T run() throws IOException;

    static <T> T to(String action, Path path, FileOperation<T> attempt) throws IOException {
        try {
            return attempt.run();
        } catch (NoSuchFileException e) {
            throw new NoSuchFileException(Printable.escape(path.toString()), null, "no such file or folder");
        } catch (IOException e) {
            throw new ArchiveException(
                    "Cannot " + action + " " + Printable.escape(path.toString()) + ": " + reason(e), e);
        }
    }

    private static String reason(IOException e) {
        if (e instanceof AccessDeniedException) {
            return "Permission denied";
        }
        String reason = e instanceof FileSystemException named ? named.getReason() : e.getMessage();
        return reason != null ? reason : e.getClass().getSimpleName();
    }
}
