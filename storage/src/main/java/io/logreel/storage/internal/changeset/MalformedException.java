package io.logreel.storage.internal.changeset;

import static java.util.Objects.requireNonNull;

/** Bytes that are not what the format allows. The caller knows the file, and turns this into its own error. */
public class MalformedException extends Exception {
    /** @param problem a clause that can follow "the changeset" or a file's name */
    public MalformedException(String problem) {
        super(problem);
    }

    public String problem() {
        return requireNonNull(getMessage());
    }
}
