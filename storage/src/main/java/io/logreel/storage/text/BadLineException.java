package io.logreel.storage.text;

import java.io.IOException;

/** A line of a user's file cannot be used. */
public final class BadLineException extends IOException {
    /** @param problem a clause that can follow "Line 7" */
    public BadLineException(long number, String problem) {
        super("Line " + number + " " + Sentences.ended(problem));
    }
}
