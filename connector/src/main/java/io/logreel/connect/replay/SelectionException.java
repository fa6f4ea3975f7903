package io.logreel.connect.replay;

/** What was asked for is not in the archive, or is ambiguous. The user's mistake, and no fault of the archive. */
public final class SelectionException extends IllegalArgumentException {
    public SelectionException(String message) {
        super(message);
    }
}
