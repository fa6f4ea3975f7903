package io.logreel.storage.model;

import io.logreel.storage.text.Printable;
import java.nio.file.Path;

/** A file was written by a newer release. It is left as it is. */
public final class NewerFormatException extends ArchiveException {
    private final Path file;

    public NewerFormatException(Path file, long found, int supported) {
        super("%s has format version %d, and this release of Logreel reads version %d. Use a newer release."
                .formatted(Printable.escape(file.toString()), found, supported));
        this.file = file;
    }

    public Path file() {
        return file;
    }
}
