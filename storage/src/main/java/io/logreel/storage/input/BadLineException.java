package io.logreel.storage.input;

import io.logreel.storage.text.Sentences;
import java.io.IOException;

/** A line of a user's file cannot be used. */
public final class BadLineException extends IOException {
    /** @param problem a clause that can follow "Line 7" */
    public BadLineException(long number, String problem) {
        super("Line " + number + " " + Sentences.ended(problem));
    }
}
