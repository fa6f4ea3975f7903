package io.logreel.storage.model;

import io.logreel.storage.text.Printable;
import java.nio.file.Path;

/** A path that was expected to hold an archive does not. */
public final class NoArchiveException extends ArchiveException {
    public NoArchiveException(Path path, String why) {
        super(Printable.escape(path.toString()) + " is not a Logreel archive: " + why + ".");
    }
}
