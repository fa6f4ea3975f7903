package io.logreel.storage.model;

import java.nio.file.Path;

/**
 * Something that is wrong with a file.
 *
 * @param problem a clause
 * @param offsets those that the file, or its bad part, is about
 */
public record Finding(Path file, String problem, OffsetRange offsets, Remedy remedy) {
    public enum Remedy {
        /** The file can be made again from the log, and nothing is lost. */
        REBUILD,
        /** Without a good copy of the file, something has to be given up. */
        SALVAGE,
        /** The file could not be read at all, or is of a newer release. It may be intact. */
        INVESTIGATE
    }

    public static Finding of(DamageException damage) {
        return new Finding(damage.file(), damage.problem(), damage.offsets(), Remedy.SALVAGE);
    }
}
