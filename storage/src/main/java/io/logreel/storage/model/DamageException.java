package io.logreel.storage.model;

import io.logreel.storage.text.Printable;
import java.nio.file.Path;

/** A committed file is missing, or is not what was written. Whoever threw this has changed nothing. */
public final class DamageException extends ArchiveException {
    private final Path file;
    private final String problem;
    private final OffsetRange offsets;

    public DamageException(Path file, String problem, OffsetRange offsets) {
        super(
                "Damage in %s: %s. This affects %s. Put back a good copy of the file, or see what 'logreel repair' can save."
                        .formatted(
                                Printable.escape(file.toString()),
                                problem,
                                offsets.equals(OffsetRange.ALL) ? "all offsets" : offsets));
        this.file = file;
        this.problem = problem;
        this.offsets = offsets;
    }

    public Path file() {
        return file;
    }

    /** What is wrong with the file, as a clause. */
    public String problem() {
        return problem;
    }

    /** The offsets that cannot be read because of it. */
    public OffsetRange offsets() {
        return offsets;
    }
}
